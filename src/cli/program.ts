import { Command } from "commander";
import { VERSION } from "../echo/version.ts";
import { buildCommand } from "./commands/build.ts";
import { checkCommand } from "./commands/check.ts";
import { doctorCommand } from "./commands/doctor.ts";
import { eraseCommand } from "./commands/erase.ts";
import { exportCommand } from "./commands/export.ts";
import { faultsCommand } from "./commands/faults.ts";
import { grantsCommand } from "./commands/grants.ts";
import { importCommand } from "./commands/import.ts";
import { initCommand } from "./commands/init.ts";
import { keysCommand } from "./commands/keys.ts";
import { logsCommand } from "./commands/logs.ts";
import { redeliverCommand } from "./commands/redeliver.ts";
import { searchCommand } from "./commands/search.ts";
import { serveCommand } from "./commands/serve.ts";
import { sessionsCommand } from "./commands/sessions.ts";
import { typesCommand } from "./commands/types.ts";

export const program = new Command("echo-mcp")
  .description("Structured, validated and logged messages from AI agents, over MCP.")
  .version(VERSION);

for (const command of [
  serveCommand,
  checkCommand,
  typesCommand,
  sessionsCommand,
  logsCommand,
  searchCommand,
  faultsCommand,
  exportCommand,
  importCommand,
  eraseCommand,
  redeliverCommand,
  doctorCommand,
  initCommand,
  keysCommand,
  grantsCommand,
  buildCommand,
]) {
  program.addCommand(command.showHelpAfterError(`Try: echo-mcp ${command.name()} --help`));
}
