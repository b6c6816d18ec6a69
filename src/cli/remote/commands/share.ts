import type { EchoClient } from "../../../client/index.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { findJob } from "../jobs/find-job.ts";
import { linkTo } from "../jobs/link.ts";
import { duration, notEmpty, SESSION_ARGUMENT } from "../options.ts";
import { note, quoted, writeJson, writeLines } from "../terminal/output.ts";

type Options = Output & { for?: number; lasting?: true; stop?: true; user?: string };

export const shareCommand = new RemoteCommand("share", "print a link that shows a session live")
  .argument("<id>", SESSION_ARGUMENT, notEmpty)
  .option("--for <duration>", "how long the link works; 7d by default and at most", duration)
  .addOption(new Parameter("--lasting", "it works for as long as the log is kept").conflicts("for"))
  .addOption(
    new Parameter("--stop", "stop all of the session's links and read tokens").conflicts([
      "for",
      "lasting",
      "json",
    ]),
  )
  .option("--user <name>", "whose session of that name", notEmpty)
  .option("--json", 'print {"url","token","expires_at"}')
  .calls(share);

async function share(echo: EchoClient, given: string, options: Options) {
  const { for: ttl_seconds, lasting, stop, user, json } = options;
  const { id, name } = await findJob(echo, given, user);
  if (stop) {
    await echo.stopReadTokens(id);
    return note(`The links to ${quoted(name ?? id)} no longer work.`);
  }
  const link = await linkTo(echo, id, ttl_seconds, lasting);
  if (json) return writeJson(link);
  note(`Anyone with this link can read the whole log, until ${link.expires_at ?? "it is erased"}.`);
  await writeLines([link.url]);
}
