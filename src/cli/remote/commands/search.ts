import { styleText } from "node:util";
import type { EchoClient, Hit, SearchQuery } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError, EXIT } from "../../errors.ts";
import { type Output, RemoteCommand } from "../command.ts";
import { labelFilter, time } from "../filters.ts";
import { notEmpty, wholeNumber } from "../options.ts";
import { jsonLine, PAGE } from "../sessions/messages.ts";
import { offerUsers } from "../sessions/users.ts";
import { excerpts } from "../terminal/excerpt.ts";
import { note, plural, share, withProgress, writeLines } from "../terminal/output.ts";

export const searchCommand = new RemoteCommand(
  "search",
  "find messages in all sessions, latest session first",
)
  .argument(
    "[text]",
    "a literal part of the payload's JSON; without it, all that the filters allow",
    notEmpty,
  )
  .option("-i, --ignore-case", "in any letter case")
  .option("--schema <id>", "only this schema's", notEmpty)
  .option("--user <name>", "only this user's", notEmpty)
  .addOption(labelFilter())
  .option("--since <time>", "sent at or after a time, a date or an age such as 2h", time)
  .option("--until <time>", "sent before it", time)
  .option("--limit <count>", "stop after this many", wholeNumber(1))
  .progressOption()
  .option("--json", "print one JSON object a line, with its whole payload")
  .calls(search);

async function search(echo: EchoClient, q: string | undefined, options: Output & SearchQuery) {
  const { limit = Infinity, json, progress, ...filter } = options;
  const format = json ? jsonLine : grouped(excerpts(q, filter.ignore_case));
  const unanswered: string[] = [];
  let [hits, searched, total, isWhole] = [0, 0, 0, false];

  await withProgress(
    progress,
    () =>
      total || isWhole
        ? `${share(searched, total, "session")}  ${plural(hits, "hit")}`
        : "Searching",
    async () => {
      for await (const page of echo.searchPages({ ...filter, q, limit: Math.min(limit, PAGE) })) {
        const shown = page.messages.slice(0, limit - hits);
        await writeLines(shown.map(format));
        for (const id of page.unanswered) note(`${id} did not answer.`);
        unanswered.push(...page.unanswered);
        hits += shown.length;
        searched += page.searched;
        total = Math.max(page.total, searched);
        isWhole = page.next_cursor === null && shown.length === page.messages.length;
        if (hits === limit) break;
      }
    },
  );

  if (hits === 0) await offerUsers(echo, filter.user);
  if (!isWhole) note(`Stopped at ${plural(hits, "hit")}. There may be more.`);
  else if (!json) note(`${plural(hits, "hit")}, from a search of ${plural(searched, "session")}.`);
  if (unanswered.length === 0) return;
  const missed = `${plural(unanswered.length, "session")} could not be searched. Run it again.`;
  throw new CliError(missed, EXIT.unavailable);
}

/** Each session's hits come under a line that names it. */
function grouped(excerpt: (payload: string) => string) {
  let current: string | undefined;
  return ({ session, session_name, user, seq, time, schema_id, payload_text }: Hit) => {
    const line = [
      styleText("dim", `${String(seq).padStart(5)}  ${time}`),
      styleText("cyan", printable(schema_id)),
      excerpt(payload_text),
    ].join("  ");
    if (session === current) return line;
    const gap = current === undefined ? "" : "\n";
    current = session;
    const title = [session, user, session_name].filter((part) => part !== null).join("  ");
    return `${gap}${styleText("bold", printable(title))}\n${line}`;
  };
}
