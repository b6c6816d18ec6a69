import { Command } from "commander";
import { VERSION } from "../echo/version.ts";
import { buildCommand } from "./commands/build.ts";
import { checkCommand } from "./commands/check.ts";
import { initCommand } from "./commands/init.ts";
import { serveCommand } from "./commands/serve.ts";
import { typesCommand } from "./commands/types.ts";
import { doctorCommand } from "./remote/commands/doctor.ts";
import { eraseCommand } from "./remote/commands/erase.ts";
import { exportCommand } from "./remote/commands/export.ts";
import { faultsCommand } from "./remote/commands/faults.ts";
import { grantsCommand } from "./remote/commands/grants.ts";
import { importCommand } from "./remote/commands/import.ts";
import { keysCommand } from "./remote/commands/keys.ts";
import { logsCommand } from "./remote/commands/logs.ts";
import { redeliverCommand } from "./remote/commands/redeliver.ts";
import { searchCommand } from "./remote/commands/search.ts";
import { sessionsCommand } from "./remote/commands/sessions.ts";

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
