import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { isRetryable } from "../../../client/errors.ts";
import type { EchoClient } from "../../../client/index.ts";
import { CliError, EXIT } from "../../errors.ts";
import { type Output, RemoteCommand } from "../command.ts";
import { notEmpty } from "../options.ts";
import { offerUsers } from "../sessions/users.ts";
import { note, plural, quoted, share, withProgress, writeJson } from "../terminal/output.ts";

type Options = Output & { user: string; yes?: true };

const POLL_MS = 500;
/** How long to wait for an erasure that gains nothing, or for a server that is away. */
const PATIENCE_MS = 120_000;

export const eraseCommand = new RemoteCommand("erase", "erase all of a user's logs, for good")
  .requiredOption("--user <name>", "whose logs", notEmpty)
  .option("-y, --yes", "do not ask first")
  .progressOption()
  .option("--json", 'print {"user":...,"erased":...} when it is done')
  .calls(erase);

async function erase(echo: EchoClient, { user, yes, progress, json }: Options) {
  const who = quoted(user);
  const { sessions } = await echo.getUser(user);
  if (sessions === 0 && (await offerUsers(echo, user))) {
    throw new CliError("Nothing was erased. Give the name as the logs have it.", EXIT.notFound);
  }
  console.error(
    `This erases ${plural(sessions, "session")} of ${who} on ${echo.url}, and any too new to be listed. It cannot be undone.`,
  );
  if (!yes && !(await confirmed())) {
    throw new CliError("Nothing was erased. Answer y, or add --yes.");
  }

  let left = (await echo.eraseUser(user)).erasing;
  let total = Math.max(sessions, left);
  await withProgress(
    progress,
    () => share(total - left, total, "session"),
    async () => {
      for (let movedAt = Date.now(); left > 0; ) {
        if (Date.now() - movedAt > PATIENCE_MS) {
          throw new CliError(
            `${plural(left, "session")} of ${who} are not erased yet. The server goes on trying; run this again to see.`,
            EXIT.unavailable,
          );
        }
        await sleep(POLL_MS);
        // The erasure outlives a crash of the server, so the wait does too.
        const { erasing } = await echo.getUser(user).catch((error) => {
          if (!isRetryable(error)) throw error;
          return { erasing: left };
        });
        if (erasing !== left) movedAt = Date.now();
        total += Math.max(erasing - left, 0);
        left = erasing;
      }
    },
  );
  if (json) await writeJson({ user, erased: total });
  else note(`Erased ${plural(total, "session")} of ${who}.`);
}

/** The end of the input is a no. */
async function confirmed(): Promise<boolean> {
  process.stderr.write("Go on? [y/N] ");
  const lines = createInterface({ input: process.stdin });
  const { value = "" } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) process.stderr.write("\n");
  return /^y(es)?$/i.test(value.trim());
}
