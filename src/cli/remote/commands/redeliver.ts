import { hasCode } from "../../../client/errors.ts";
import type { EchoClient } from "../../../client/index.ts";
import { CliError } from "../../errors.ts";
import { type Output, RemoteCommand } from "../command.ts";
import { isSessionFailing, reasonOf } from "../failures.ts";
import { notEmpty, SESSION_ARGUMENT, wholeNumber } from "../options.ts";
import { allSessions, requireWhole } from "../sessions/all-sessions.ts";
import { withSession } from "../sessions/find-session.ts";
import { inParallel } from "../sessions/in-parallel.ts";
import { note, plural, share, writeJson } from "../terminal/output.ts";

type Options = Output & { after?: number; user?: string };

export const redeliverCommand = new RemoteCommand(
  "redeliver",
  "have the webhook try now, for one session or for all whose delivery is failing",
)
  .argument("[id]", `${SESSION_ARGUMENT}; without it, all that fail`)
  .option(
    "--after <seq>",
    "send what follows this seq: replay from it, or skip to it",
    wholeNumber(0),
  )
  .option("--user <name>", "whose session of that name, or whose failing ones", notEmpty)
  .progressOption()
  .option("--json", 'print {"sessions":[ids],"failed":[ids]}')
  .calls((echo, given: string | undefined, options: Options) =>
    given === undefined ? redeliverAll(echo, options) : redeliverOne(echo, given, options),
  );

async function redeliverOne(echo: EchoClient, given: string, { user, after, json }: Options) {
  const { id } = await withSession(echo, given, user, echo.getSession);
  await echo.redeliver(id, { after });
  await report([id], [], json);
}

async function redeliverAll(echo: EchoClient, { user, after, progress, json }: Options) {
  if (after !== undefined) throw new CliError("--after is a seq of one session. Say which.");
  const { sessions, uncounted } = await allSessions(echo, { user, undelivered: true });
  const asked: string[] = [];
  const failed: string[] = [];
  const describe = (done: number) => share(done, sessions.length, "session");
  await inParallel(sessions, progress, describe, async ({ id }) => {
    try {
      await echo.redeliver(id);
      asked.push(id);
    } catch (error) {
      // A log that has been erased since has nothing left to send.
      if (hasCode(error, "NOT_FOUND")) return;
      if (!isSessionFailing(error)) throw error;
      failed.push(id);
      note(`${id} could not be asked: ${reasonOf(error)}.`);
    }
  });
  await report(asked, failed, json);
  requireWhole(failed, uncounted);
}

async function report(sessions: string[], failed: string[], json?: true) {
  if (json) await writeJson({ sessions, failed });
  else if (sessions.length > 0) {
    note(
      `The webhook is trying ${plural(sessions.length, "session")} now. 'echo-mcp sessions --undelivered' lists those that fail.`,
    );
  } else if (failed.length === 0) note("No session's delivery is failing.");
}
