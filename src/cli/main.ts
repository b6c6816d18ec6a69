import { CliError } from "./errors.ts";
import { COMMANDS, programOf } from "./program.ts";

try {
  await (await programOf(COMMANDS, process.argv[2])).parseAsync();
} catch (error) {
  if (!(error instanceof CliError)) throw error;
  console.error(error.message);
  process.exitCode = error.exitCode;
}
