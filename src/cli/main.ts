import { Command } from "commander";
import { VERSION } from "../echo/version.ts";
import { buildCommand } from "./commands/build.ts";
import { serveCommand } from "./commands/serve.ts";
import { CliError } from "./errors.ts";

const program = new Command("echo-mcp")
  .description("Structured, validated and logged messages from AI agents, over MCP.")
  .version(VERSION);

for (const command of [serveCommand, buildCommand]) {
  program.addCommand(command.showHelpAfterError(`Try: echo-mcp ${command.name()} --help`));
}

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CliError)) throw error;
  console.error(error.message);
  process.exitCode = error.exitCode;
}
