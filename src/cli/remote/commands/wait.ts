import { sleep } from "../../../client/backoff.ts";
import { hasCode } from "../../../client/errors.ts";
import type { EchoClient, Session } from "../../../client/index.ts";
import { EXIT } from "../../errors.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { finderOf } from "../jobs/find-job.ts";
import { gateOf, requireState } from "../jobs/gate.ts";
import { stagePrinter } from "../jobs/stages.ts";
import { notEmpty, timeLimit } from "../options.ts";
import { persistently } from "../patience.ts";
import { follow } from "../sessions/follow.ts";
import { note, quoted, writeJson, writeLines } from "../terminal/output.ts";

type Options = Output & { timeout: number; user?: string };

/** How often it looks for a session that is not there yet. */
const LOOK_MS = 1000;

const TIMEOUT = new Parameter("--timeout <duration>", "give up after this long; 0 is never");

export const waitCommand = new RemoteCommand("wait", "wait for a job's outcome, and exit by it")
  .argument("<name>", "a session's name or id; it need not exist yet", notEmpty)
  .addOption(TIMEOUT.argParser(timeLimit).default(timeLimit("10m"), "10m"))
  .option("--user <name>", "whose session of that name", notEmpty)
  .option("--json", "print the session, or null if there is none")
  .calls(wait);

async function wait(echo: EchoClient, name: string, { timeout, user, json }: Options) {
  const stop = new AbortController();
  const { signal } = stop;
  if (timeout) setTimeout(() => stop.abort(), timeout).unref();
  let session = null as Session | null;
  function see(now: Session) {
    if (signal.aborted) return;
    session = requireState(echo, now);
    if (now.state !== "running") stop.abort();
  }
  try {
    const first = await appearance(echo, name, user, signal);
    see(first);
    const printStage = stagePrinter(echo, first.id, signal);
    for await (const batch of follow(echo, first, {
      after: first.run_after,
      signal,
      onSession: see,
    })) {
      for (const message of batch) await printStage(message);
    }
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
  const { exitCode, line } = session
    ? gateOf(session)
    : {
        exitCode: EXIT.noOutcome,
        line: `No job ${quoted(name)} was found before the time ran out.`,
      };
  process.exitCode = exitCode;
  if (json) note(line);
  await (json ? writeJson(session) : writeLines([line]));
}

async function appearance(
  echo: EchoClient,
  name: string,
  user: string | undefined,
  signal: AbortSignal,
) {
  const find = await finderOf(echo, name, user, signal);
  for (let looks = 0; ; looks++) {
    try {
      return await persistently(find, signal, Infinity);
    } catch (error) {
      if (!hasCode(error, "NOT_FOUND")) throw error;
    }
    if (looks === 0) note(`Waiting for ${quoted(name)} to begin.`);
    await sleep(LOOK_MS, signal);
  }
}
