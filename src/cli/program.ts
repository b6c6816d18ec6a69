import { Command } from "commander";
import { VERSION } from "../echo/version.ts";
import { CliError } from "./errors.ts";

export type Commands = Record<string, () => Promise<Command>>;

export async function runProgram(commands: Commands): Promise<void> {
  try {
    await (await programOf(commands, process.argv[2])).parseAsync();
  } catch (error) {
    if (!(error instanceof CliError)) throw error;
    console.error(error.message);
    process.exitCode = error.exitCode;
  }
}

/** Loads only the command that is `wanted`, if there is one of that name. */
export async function programOf(commands: Commands, wanted = "") {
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
