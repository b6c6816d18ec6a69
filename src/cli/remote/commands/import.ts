import { importMany } from "../backup/import-many.ts";
import { RemoteCommand } from "../command.ts";
import { notEmpty } from "../options.ts";

export const importCommand = new RemoteCommand(
  "import",
  "restore the logs that 'export --dir' saved; a later run adds what is missing",
)
  .argument("<folder>", "a folder of JSONL logs", notEmpty)
  .option("--user <name>", "only this user's logs", notEmpty)
  .option(
    "--except-user <name>",
    "leave out this user's logs; can be repeated",
    (name, others: string[] = []) => [...others, notEmpty(name)],
  )
  .option("--partial", "take a damaged or unfinished file as far as it is sound")
  .progressOption()
  .option("--json", "print a summary, with each log that was skipped")
  .calls(importMany);
