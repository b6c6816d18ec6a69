import type { EchoClient, ExportFormat, SessionQuery } from "../../../client/index.ts";
import { CliError } from "../../errors.ts";
import { exportMany } from "../backup/export-many.ts";
import { type ExportChoices, exportOne } from "../backup/export-one.ts";
import { Parameter, RemoteCommand } from "../command.ts";
import { withSessionFilter } from "../filters.ts";
import { notEmpty, SESSION_ARGUMENT } from "../options.ts";

type Options = Partial<ExportChoices> & SessionQuery & { out?: string; dir?: string };

const FORMATS: ExportFormat[] = ["jsonl", "csv"];

export const exportCommand = withSessionFilter(
  new RemoteCommand(
    "export",
    "write a session's whole log, or keep many in a folder, as JSON Lines or CSV",
  )
    .argument("[id]", SESSION_ARGUMENT)
    .addOption(
      new Parameter("--format <format>", "by default jsonl, unless --out ends in .csv").choices(
        FORMATS,
      ),
    )
    .option("--bom", "start a CSV with a byte-order mark, without which Excel garbles é")
    .option("-o, --out <file>", "write to this file, whole or not at all")
    .addOption(
      new Parameter("--dir <folder>", "save all sessions that match; a later run adds what is new")
        .argParser(notEmpty)
        .conflicts("out"),
    )
    .progressOption()
    .option("--json", "keep standard output JSON: the messages, or with --out or --dir a summary")
    .option("--user <name>", "whose session of that name; with --dir, only this user's", notEmpty)
    .optionsGroup("Filters for --dir:"),
).calls(exportLogs);

function exportLogs(echo: EchoClient, given: string | undefined, options: Options) {
  const { json, out, dir, bom, progress, format: asked, user, ...filter } = options;
  const format = asked ?? (out?.toLowerCase().endsWith(".csv") ? "csv" : "jsonl");
  if (bom && format !== "csv") throw new CliError("--bom is for CSV. Add --format csv.");
  const choices = { format, bom, progress, json };
  if (given === undefined && dir) return exportMany(echo, dir, { ...filter, user }, choices);
  if (given === undefined || dir) {
    throw new CliError("Give either one session, or --dir FOLDER for all that match.");
  }
  const stray = Object.keys(filter)[0]?.replaceAll("_", "-");
  if (stray)
    throw new CliError(`--${stray} chooses sessions for --dir. One log is exported whole.`);
  if (json && format === "csv" && !out) {
    throw new CliError("--json and --format csv both claim standard output. Add --out FILE.");
  }
  return exportOne(echo, given, { ...choices, user, out });
}
