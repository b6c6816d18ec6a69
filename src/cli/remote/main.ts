// The entry of the client's package.
import { runProgram } from "../program.ts";
import { REMOTE_COMMANDS } from "./commands.ts";

void runProgram(REMOTE_COMMANDS);
