import { CliError } from "../../errors.ts";
import { type Output, RemoteCommand } from "../command.ts";
import { findJob } from "../jobs/find-job.ts";
import { notEmpty, SESSION_ARGUMENT } from "../options.ts";
import { persistently } from "../patience.ts";
import { note, quoted, writeJson } from "../terminal/output.ts";

export const endCommand = new RemoteCommand("end", "end a session, and keep its log")
  .argument("[id]", `${SESSION_ARGUMENT}; by default ECHO_SESSION_NAME`, notEmpty)
  .option("--user <name>", "whose session of that name", notEmpty)
  .option("--json", "print the session")
  .calls(async (echo, asked: string | undefined, { user, json }: Output & { user?: string }) => {
    const given = asked ?? process.env.ECHO_SESSION_NAME;
    if (!given) throw new CliError("Say which session to end, or set ECHO_SESSION_NAME.");
    const { id, name } = await findJob(echo, given, user);
    await persistently(() => echo.endSession(id));
    if (json) await writeJson(await echo.getSession(id));
    else note(`Ended ${quoted(name ?? id)}.`);
  });
