import { type ChildProcess, spawn } from "node:child_process";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { EXIT } from "../../errors.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
/** A terminal sends these to the command too, and many programs take a second one for "at once". */
const FROM_KEYS = ["SIGINT", "SIGQUIT"];
/** How long a command that is out of time may take to stop. */
const GRACE_MS = 10_000;

export interface Exit {
  /** As a shell would report it. */
  code: number;
  /** What went wrong, to follow "The command". */
  trouble?: string;
}

const killedBy = (signal: NodeJS.Signals): Exit => ({
  code: 128 + constants.signals[signal],
  trouble: `was stopped by ${signal}`,
});

/**
 * From now on a signal goes to the command, and leaves this process to finish its own work. Gives
 * the function that runs the command, which does not start it after a signal.
 */
export function commandRunner() {
  let child: ChildProcess | undefined;
  let early: NodeJS.Signals | undefined;
  const hasTerminal = [0, 1, 2].some(isatty);
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (!child) early = signal;
      else if (!(hasTerminal && FROM_KEYS.includes(signal))) child.kill(signal);
    });
  }
  return ([program = "", ...args]: string[], env: NodeJS.ProcessEnv, timeoutMs?: number) =>
    new Promise<Exit>((resolve) => {
      if (early) return resolve(killedBy(early));
      child = spawn(program, args, { stdio: "inherit", env });
      let isLate = false;
      function stop() {
        isLate = child?.kill() ?? false;
        setTimeout(() => child?.kill("SIGKILL"), GRACE_MS).unref();
      }
      if (timeoutMs) setTimeout(stop, timeoutMs).unref();
      child.on("error", ({ code }: NodeJS.ErrnoException) => {
        if (code === "ENOENT") resolve({ code: 127, trouble: `'${program}' was not found` });
        else resolve({ code: 126, trouble: `'${program}' could not be run (${code})` });
      });
      child.on("exit", (code, signal) => {
        if (isLate) resolve({ code: EXIT.noOutcome, trouble: "ran out of time, and was stopped" });
        else if (signal) resolve(killedBy(signal));
        else resolve(code ? { code, trouble: `exited with ${code}` } : { code: 0 });
      });
    });
}
