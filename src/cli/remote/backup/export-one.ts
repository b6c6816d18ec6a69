import { EchoError } from "../../../client/errors.ts";
import type { EchoClient, ExportFormat, LogExport } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError, EXIT } from "../../errors.ts";
import type { Output } from "../command.ts";
import { reasonOf } from "../failures.ts";
import { withSession } from "../sessions/find-session.ts";
import {
  mebibytes,
  note,
  plural,
  share,
  withProgress,
  write,
  writeJson,
} from "../terminal/output.ts";
import { save } from "./save.ts";

export type ExportChoices = Output & { format: ExportFormat; bom?: true };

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
    progress ?? (process.stderr.isTTY && !toTerminal),
    () => `${share(log.messages, log.total, "message")}  ${mebibytes(log.bytes)}`,
    async () => {
      const chunks = chunksOf(log);
      if (out) await save(out, chunks);
      else for await (const chunk of toTerminal ? harmless(chunks) : chunks) await write(chunk);
    },
  );
  const { messages, bytes } = log;
  const summary = { id, file: out, format, messages, bytes };
  if (out && json) await writeJson(summary);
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

/** For a terminal. Pipes and files get the server's bytes untouched. */
async function* harmless(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of chunks) {
    const text = decoder.decode(chunk, { stream: true });
    yield text.replaceAll("\r", "").split("\n").map(printable).join("\n");
  }
}
