import type { EchoClient, Session, SessionPage, SessionQuery } from "../../../client/index.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { wholeNumber, withSessionFilter } from "../options.ts";
import { incomplete } from "../sessions/all-sessions.ts";
import { PAGE } from "../sessions/messages.ts";
import { note, writeJson, writeLines } from "../terminal/output.ts";
import { type Column, shortTime, table } from "../terminal/table.ts";

type Options = Output & SessionQuery & { limit: number };

const COLUMNS: Column<Session>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "USER", cell: ({ user }) => user, most: 40 },
  { title: "CLIENT", cell: ({ client }) => client, most: 28 },
  { title: "TRANSPORT", cell: ({ transport }) => transport },
  { title: "MESSAGES", cell: (row) => row.message_count },
  { title: "REFUSED", cell: (row) => row.rejection_count },
  { title: "LAST ACTIVITY", cell: (row) => shortTime(row.last_activity_at) },
  { title: "NAME", cell: ({ name }) => name, most: 40 },
];

const command = new RemoteCommand("sessions", "list sessions, latest activity first");
const ORDER = new Parameter("--order <by>", "list the latest first by this");

export const sessionsCommand = withSessionFilter(command)
  .option("--user <name>", "only this user's")
  .addOption(ORDER.choices(["activity", "created"]))
  .option("--limit <count>", "at most this many", wholeNumber(1), 50)
  .option("--json", 'print {"sessions":[...],"next_cursor":...,"uncounted":...}')
  .calls(async (echo, { json, limit, order, ...filter }: Options) => {
    const found = await list(echo, { ...filter, order }, limit);
    if (found.uncounted) note(incomplete(found.uncounted));
    if (json) return writeJson(found);
    if (found.sessions.length === 0) {
      const isFiltered = Object.keys(filter).length > 0;
      return note(isFiltered ? "No session matches." : "No session has sent a message yet.");
    }
    await writeLines(table(COLUMNS, found.sessions));
    if (found.next_cursor) note("There are more. Raise --limit, or filter them.");
  });

async function list(echo: EchoClient, filter: SessionQuery, limit: number): Promise<SessionPage> {
  const sessions: Session[] = [];
  let cursor: string | undefined;
  let uncounted = 0;
  do {
    const query = { ...filter, cursor, limit: Math.min(limit - sessions.length, PAGE) };
    const page = await echo.listSessions(query);
    sessions.push(...page.sessions);
    uncounted = Math.max(uncounted, page.uncounted ?? 0);
    cursor = page.next_cursor ?? undefined;
  } while (cursor && sessions.length < limit);
  return { sessions, next_cursor: cursor ?? null, uncounted };
}
