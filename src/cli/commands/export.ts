import { Option } from "commander";
import { CliError } from "../errors.ts";
import { download, FORMATS, type Format, harmless, type Tally } from "../log-client/download.ts";
import { LogApi } from "../log-client/log-api.ts";
import { type CommonOptions, logCommand, SESSION_ARGUMENT } from "../log-client/options.ts";
import { note, plural, write, writeLines } from "../log-client/output.ts";
import { save } from "../log-client/save.ts";

interface Options extends CommonOptions {
  format?: Format;
  out?: string;
  progress?: true;
}

export const exportCommand = logCommand("export")
  .description("write a session's whole log as JSON Lines or CSV")
  .argument("<id>", SESSION_ARGUMENT)
  .addOption(new Option("--format <format>", "jsonl, unless --out ends in .csv").choices(FORMATS))
  .option("-o, --out <file>", "write to this file, whole or not at all")
  .option("--progress", "report progress even when standard error is not a terminal")
  .option("--json", "keep standard output JSON: the messages, or with --out a summary")
  .action(async (given: string, { url, json, out, ...options }: Options) => {
    const format = options.format ?? (out?.toLowerCase().endsWith(".csv") ? "csv" : "jsonl");
    if (json && format === "csv" && !out) {
      throw new CliError("--json and --format csv both claim standard output. Add --out FILE.");
    }
    const api = new LogApi(url);
    const id = await api.sessionId(given);
    const { tally, chunks } = await download(api, id, format);

    const toTerminal = !out && process.stdout.isTTY;
    const wantsProgress = options.progress || (process.stderr.isTTY && !toTerminal);
    const stopProgress = wantsProgress ? showProgress(tally) : undefined;
    try {
      if (out) await save(out, chunks);
      else for await (const chunk of toTerminal ? harmless(chunks) : chunks) await write(chunk);
    } finally {
      stopProgress?.();
    }

    const { messages, bytes } = tally;
    if (out && json) await writeLines([JSON.stringify({ id, file: out, format, messages, bytes })]);
    else if (out) note(`Exported ${plural(messages, "message")} to ${out}.`);
  });

/** Redraws one line on a terminal, and adds lines elsewhere. Returns what stops it. */
function showProgress(tally: Tally): () => void {
  const { stderr } = process;
  const draw = () => {
    const { messages, total, bytes } = tally;
    const percent = total ? Math.floor((100 * messages) / total) : 100;
    const line = `${percent}%  ${messages.toLocaleString("en")} of ${plural(total, "message")}  ${(bytes / 2 ** 20).toFixed(1)} MiB`;
    stderr.write(stderr.isTTY ? `\r${line}\x1b[K` : `${line}\n`);
  };
  const timer = setInterval(draw, stderr.isTTY ? 200 : 2000);
  return () => {
    clearInterval(timer);
    if (stderr.isTTY) stderr.write("\r\x1b[K");
    else draw();
  };
}
