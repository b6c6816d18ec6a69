// `init` alone, which unlike the other commands runs on Node 20. The project brings its own Node.
import { Command } from "commander";
import { initCommand } from "../commands/init.ts";
import { CliError } from "../errors.ts";

try {
  await new Command("echo-mcp").addCommand(initCommand).parseAsync();
} catch (error) {
  if (!(error instanceof CliError)) throw error;
  console.error(error.message);
  process.exitCode = error.exitCode;
}
