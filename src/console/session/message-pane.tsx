import { useMemo } from "preact/hooks";
import type { Entry } from "../../api/entries.ts";
import { printable } from "../../echo/printable.ts";
import { utf8Length } from "../../echo/text.ts";
import { getEntry } from "../data/messages.ts";
import { useResource } from "../data/use-resource.ts";
import { OpenInInspector } from "../inspector/drafts.tsx";
import { JsonView } from "../json/json-view.tsx";
import { messageHref } from "../router.tsx";
import { CopyButton } from "../ui/copy-button.tsx";
import { bytes } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Loading, Problem } from "../ui/notices.tsx";
import type { Row } from "./row.ts";
import type { LiveLog } from "./use-live-log.ts";

interface Props {
  id: string;
  seq: number;
  /** The feed's copy of the message, if it has one. */
  row?: Row;
  log: LiveLog;
  onClose?(): void;
}

export function MessagePane({ id, seq, row, log, onClose }: Props) {
  // Once held, the message stays when the feed scrolls on and drops its row.
  const held = useMemo(
    (): Entry | undefined => (row?.payload ? { ...row, payload: row.payload } : undefined),
    [seq],
  );
  const fetched = useResource(String(seq), async (signal) => held ?? getEntry(id, seq, signal));
  const entry = held ?? fetched.data;
  const size = useMemo(() => utf8Length(entry?.payload ?? ""), [entry]);

  return (
    <section
      class="pane"
      aria-label="Message"
      onKeyDown={(event) => event.key === "Escape" && onClose?.()}
    >
      <header>
        <h2>Message {seq}</h2>
        {entry?.confirmed && <span class="badge success">Confirmed</span>}
        <div class="actions">
          {entry && (
            <>
              <CopyButton label="Copy the payload" text={entry.payload}>
                Copy
              </CopyButton>
              <CopyButton
                label="Copy a link to this message"
                icon="link"
                text={location.origin + messageHref(id, seq)}
              >
                Link
              </CopyButton>
              <OpenInInspector schemaId={entry.schema_id} payload={entry.payload} />
            </>
          )}
          {onClose && (
            <button type="button" class="quiet" aria-label="Close the message" onClick={onClose}>
              <Icon name="close" />
            </button>
          )}
        </div>
      </header>
      {entry ? (
        <>
          <p class="about">
            <span class={`schema clip ${log.colourOf(entry.schema_id)}`}>
              {printable(entry.schema_id)}
            </span>
            <time dateTime={entry.time}>{entry.time}</time>
            <span>{bytes(size)}</span>
          </p>
          <JsonView key={seq} text={entry.payload} q={log.feed.filter.q} />
        </>
      ) : fetched.error ? (
        <Problem error={fetched.error} />
      ) : (
        <Loading />
      )}
    </section>
  );
}
