import {
  type EchoClient,
  EchoError,
  type ExportFormat,
  type LogExport,
} from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError } from "../../errors.ts";
import { EXIT, reasonOf } from "../failures.ts";
import { withSession } from "../sessions/find-session.ts";
import { harmless, note, plural, write, writeLines } from "../terminal/output.ts";
import { mebibytes, share, withProgress } from "../terminal/progress.ts";
import { save } from "./save.ts";

export interface ExportChoices {
  format: ExportFormat;
  bom?: true;
  progress?: true;
  json?: true;
}

/** Writes one session's log to standard output, or to the file `out`. */
export async function exportOne(
  echo: EchoClient,
  given: string,
  { format, bom, progress, json, user, out }: ExportChoices & { user?: string; out?: string },
): Promise<void> {
  const { id, log } = await withSession(echo, given, user, async (id) => ({
    id,
    log: await echo.exportLog(id, { format, bom }),
  }));
  const toTerminal = !out && process.stdout.isTTY;
  await withProgress(
    progress || (process.stderr.isTTY && !toTerminal),
    () => `${share(log.messages, log.total, "message")}  ${mebibytes(log.bytes)}`,
    async () => {
      const chunks = chunksOf(log);
      if (out) await save(out, chunks);
      else for await (const chunk of toTerminal ? harmless(chunks) : chunks) await write(chunk);
    },
  );
  const { messages, bytes } = log;
  const summary = { id, file: out, format, messages, bytes };
  if (out && json) await writeLines([printable(JSON.stringify(summary))]);
  else if (out) note(`Exported ${plural(messages, "message")} to ${out}.`);
}

async function* chunksOf(log: LogExport): AsyncGenerator<Uint8Array> {
  try {
    yield* log.body;
  } catch (error) {
    if (!(error instanceof EchoError)) throw error;
    throw new CliError(
      `The export stopped after ${log.messages.toLocaleString("en")} of ${plural(log.total, "message")} (${reasonOf(error)}). Run it again.`,
      EXIT.unavailable,
    );
  }
}
