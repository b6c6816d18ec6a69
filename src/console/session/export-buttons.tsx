import { useEffect, useReducer, useState } from "preact/hooks";
import type { ExportFormat, LogExport, SessionDetail } from "../../client/index.ts";
import { bytes, count, plural } from "../../ui/format.ts";
import { asError } from "../data/errors.ts";
import { Button } from "../parts/controls.tsx";
import { Dialog } from "../parts/dialog.tsx";
import { Problem, Progress } from "../parts/notices.tsx";
import { saveLog } from "./save-log.ts";

/** Also how long an export may take without a dialog. */
const REDRAW_MS = 300;

interface Job {
  format: ExportFormat;
  abort: AbortController;
  log?: LogExport;
  error?: Error;
}

export function ExportButtons({ session }: { session: SessionDetail }) {
  const [job, setJob] = useState<Job>();
  useEffect(() => () => job?.abort.abort(), [job?.abort]);

  async function start(format: ExportFormat) {
    const abort = new AbortController();
    const own: Job = { format, abort };
    const become = (next?: Job) => setJob((now) => (now?.abort === abort ? next : now));
    setJob(own);
    try {
      const onStart = (log: LogExport) => become({ ...own, log });
      await saveLog(session, { format, signal: abort.signal, onStart });
      become(undefined);
    } catch (thrown) {
      const error = asError(thrown);
      become(error.name === "AbortError" ? undefined : { ...own, error });
    }
  }

  return (
    <>
      {(["jsonl", "csv"] as const).map((format) => (
        <Button icon="download" aria-disabled={Boolean(job)} onClick={() => job ?? start(format)}>
          <span class="unseen">Export </span>
          {format.toUpperCase()}
        </Button>
      ))}
      {job && (
        <ExportDialog
          job={job}
          onRetry={() => start(job.format)}
          onClose={() => setJob(undefined)}
        />
      )}
    </>
  );
}

interface DialogProps {
  job: Job;
  onRetry(): void;
  onClose(): void;
}

function ExportDialog({ job: { format, log, error }, onRetry, onClose }: DialogProps) {
  const [ticks, tick] = useReducer<number, void>((before) => before + 1, 0);
  useEffect(() => {
    const timer = error ? undefined : setInterval(tick, REDRAW_MS);
    return () => clearInterval(timer);
  }, [error]);
  if (ticks === 0 && !error) return null;

  const title = error ? "Nothing was saved" : `Exporting ${format.toUpperCase()}`;
  const actions = (
    <>
      <Button onClick={onClose}>{error ? "Close" : "Cancel"}</Button>
      {error && (
        <Button class="primary" onClick={onRetry}>
          Try again
        </Button>
      )}
    </>
  );
  return (
    <Dialog title={title} actions={actions} onCancel={onClose}>
      <Problem error={error} />
      {!error && (
        <>
          <Progress label="Messages exported" done={log?.messages ?? 0} total={log?.total ?? 0} />
          <p class="muted figures">
            {log
              ? `${count(log.messages)} of ${plural(log.total, "message")} · ${bytes(log.bytes)}`
              : "Starting…"}
          </p>
          <p>Keep this page open. The file is saved once every message has come.</p>
        </>
      )}
    </Dialog>
  );
}
