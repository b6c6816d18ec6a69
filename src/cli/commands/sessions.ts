import { Option } from "commander";
import { type Session, type SessionPage, session } from "../../api/shapes.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { LogApi, type Query } from "../log-client/log-api.ts";
import { type CommonOptions, logCommand, time, wholeNumber } from "../log-client/options.ts";
import { type Column, note, table, writeLines } from "../log-client/output.ts";

interface Options extends CommonOptions {
  user?: string;
  transport?: string;
  since?: string;
  until?: string;
  limit: number;
}

const PAGE = 1000;
const TRANSPORTS = session.shape.transport.options;

const COLUMNS: Column<Session>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "USER", cell: ({ user }) => clip(user, 40) },
  { title: "CLIENT", cell: ({ client }) => clip(client ?? "-", 28) },
  { title: "TRANSPORT", cell: ({ transport }) => transport },
  { title: "MESSAGES", cell: (row) => row.message_count },
  { title: "REFUSED", cell: (row) => row.rejection_count },
  { title: "LAST ACTIVITY", cell: (row) => `${row.last_activity_at.slice(0, 19)}Z` },
  { title: "NAME", cell: ({ name }) => clip(name ?? "-", 40) },
];

export const sessionsCommand = logCommand("sessions")
  .description("list sessions, latest activity first")
  .option("--user <name>", "only this user's")
  .addOption(new Option("--transport <name>", "only this transport's").choices(TRANSPORTS))
  .option("--since <time>", "last active at or after a time, a date or an age such as 2h", time)
  .option("--until <time>", "last active before it", time)
  .option("--limit <count>", "at most this many", wholeNumber(1), 50)
  .option("--json", 'print {"sessions":[...],"next_cursor":...}')
  .action(async ({ url, json, limit, ...filter }: Options) => {
    const found = await list(new LogApi(url), filter, limit);
    if (json) return writeLines([printable(JSON.stringify(found))]);
    if (found.sessions.length === 0) {
      const isFiltered = Object.keys(filter).length > 0;
      return note(isFiltered ? "No session matches." : "No session has sent a message yet.");
    }
    await writeLines(table(COLUMNS, found.sessions));
    if (found.next_cursor) note("There are more. Raise --limit, or filter them.");
  });

async function list(api: LogApi, filter: Query, limit: number): Promise<SessionPage> {
  const sessions: Session[] = [];
  let cursor: string | undefined;
  do {
    const query = { ...filter, cursor, limit: Math.min(limit - sessions.length, PAGE) };
    const page = await api.json<SessionPage>("/sessions", query);
    sessions.push(...page.sessions);
    cursor = page.next_cursor ?? undefined;
  } while (cursor && sessions.length < limit);
  return { sessions, next_cursor: cursor ?? null };
}
