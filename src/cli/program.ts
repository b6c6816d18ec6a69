import { Command } from "commander";
import { VERSION } from "../echo/version.ts";

export const COMMANDS = {
  init: async () => (await import("./commands/init.ts")).initCommand,
  serve: async () => (await import("./commands/serve.ts")).serveCommand,
  build: async () => (await import("./commands/build.ts")).buildCommand,
  check: async () => (await import("./commands/check.ts")).checkCommand,
  types: async () => (await import("./commands/types.ts")).typesCommand,
  sessions: async () => (await import("./remote/commands/sessions.ts")).sessionsCommand,
  logs: async () => (await import("./remote/commands/logs.ts")).logsCommand,
  search: async () => (await import("./remote/commands/search.ts")).searchCommand,
  faults: async () => (await import("./remote/commands/faults.ts")).faultsCommand,
  export: async () => (await import("./remote/commands/export.ts")).exportCommand,
  import: async () => (await import("./remote/commands/import.ts")).importCommand,
  erase: async () => (await import("./remote/commands/erase.ts")).eraseCommand,
  redeliver: async () => (await import("./remote/commands/redeliver.ts")).redeliverCommand,
  keys: async () => (await import("./remote/commands/keys.ts")).keysCommand,
  grants: async () => (await import("./remote/commands/grants.ts")).grantsCommand,
  doctor: async () => (await import("./remote/commands/doctor.ts")).doctorCommand,
};

/** Loads only the command that is `wanted`, if there is one of that name. */
export async function programOf(commands: Record<string, () => Promise<Command>>, wanted = "") {
  const program = new Command("echo-mcp")
    .description("Structured, validated and logged messages from AI agents, over MCP.")
    .version(VERSION);
  for (const [name, load] of Object.entries(commands)) {
    if (name !== wanted && Object.hasOwn(commands, wanted)) continue;
    program.addCommand(pointingToHelp(await load(), "echo-mcp"));
  }
  return program;
}

function pointingToHelp(command: Command, parent: string): Command {
  const words = `${parent} ${command.name()}`;
  for (const child of command.commands) pointingToHelp(child, words);
  return command.showHelpAfterError(`Try: ${words} --help`);
}
