import { type ImportChoices, importMany } from "../backup/import-many.ts";
import { withLogApi } from "../connect.ts";
import { type CommonOptions, logCommand, notEmpty } from "../options.ts";
import { PROGRESS_OPTION } from "../terminal/progress.ts";

export const importCommand = logCommand("import")
  .description("restore the logs that 'export --dir' saved; a later run adds what is missing")
  .argument("<folder>", "a folder of JSONL logs", notEmpty)
  .option("--user <name>", "only this user's logs", notEmpty)
  .option(
    "--except-user <name>",
    "leave out this user's logs; can be repeated",
    (name, others: string[] = []) => [...others, notEmpty(name)],
  )
  .option("--partial", "take a damaged or unfinished file as far as it is sound")
  .option(...PROGRESS_OPTION)
  .option("--json", "print a summary, with each log that was skipped")
  .action((folder: string, options: CommonOptions & ImportChoices) =>
    withLogApi(options.url, (echo) => importMany(echo, folder, options)),
  );
