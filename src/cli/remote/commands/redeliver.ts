import { hasCode } from "../../../client/errors.ts";
import { createClient, type EchoClient } from "../../../client/index.ts";
import { CliError } from "../../errors.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { keyFor } from "../connect.ts";
import { isSessionFailing, reasonOf } from "../failures.ts";
import { notEmpty, SESSION_ARGUMENT, wholeNumber } from "../options.ts";
import { allSessions, requireWhole } from "../sessions/all-sessions.ts";
import { withSession } from "../sessions/find-session.ts";
import { inParallel } from "../sessions/in-parallel.ts";
import { note, plural, share, writeJson } from "../terminal/output.ts";

type Options = Output & { after?: number; skip?: true; user?: string };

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
  .addOption(new Parameter("--skip", "give up the one event whose turn it is").conflicts("after"))
  .option("--user <name>", "whose session of that name, or whose failing ones", notEmpty)
  .progressOption()
  .option("--json", 'print {"sessions":[ids],"failed":[ids]}')
  .calls((echo, given: string | undefined, options: Options) =>
    given === undefined ? redeliverAll(echo, options) : redeliverOne(echo, given, options),
  );

async function redeliverOne(echo: EchoClient, given: string, options: Options) {
  const { user, after, skip, json } = options;
  const { id } = await withSession(echo, given, user, echo.getSession);
  // A second try at a skip could give up a second event.
  const client = skip
    ? createClient({ url: echo.url, token: keyFor(echo.origin, "operator") })
    : echo;
  await client.redeliver(id, { after, skip });
  await report([id], [], json);
}

async function redeliverAll(echo: EchoClient, { user, after, skip, progress, json }: Options) {
  if (after !== undefined || skip)
    throw new CliError(`--${skip ? "skip" : "after"} is for one session. Say which.`);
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
