import { Option } from "commander";
import type { EchoClient, Session, SessionPage } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { clip } from "../../../echo/text.ts";
import { withLogApi } from "../connect.ts";
import {
  type CommonOptions,
  logCommand,
  type SessionFilter,
  sessionQuery,
  wholeNumber,
  withSessionFilter,
} from "../options.ts";
import { incomplete } from "../sessions/all-sessions.ts";
import { type Column, note, shortTime, table, writeLines } from "../terminal/output.ts";

interface Options extends CommonOptions, SessionFilter {
  limit: number;
}

const PAGE = 1000;

const COLUMNS: Column<Session>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "USER", cell: ({ user }) => clip(user, 40) },
  { title: "CLIENT", cell: ({ client }) => clip(client ?? "-", 28) },
  { title: "TRANSPORT", cell: ({ transport }) => transport },
  { title: "MESSAGES", cell: (row) => row.message_count },
  { title: "REFUSED", cell: (row) => row.rejection_count },
  { title: "LAST ACTIVITY", cell: (row) => shortTime(row.last_activity_at) },
  { title: "NAME", cell: ({ name }) => clip(name ?? "-", 40) },
];

export const sessionsCommand = withSessionFilter(
  logCommand("sessions").option("--user <name>", "only this user's"),
)
  .description("list sessions, latest activity first")
  .addOption(
    new Option(
      "--order <by>",
      "latest first by this; 'created' misses none in a long list",
    ).choices(["activity", "created"]),
  )
  .option("--limit <count>", "at most this many", wholeNumber(1), 50)
  .option("--json", 'print {"sessions":[...],"next_cursor":...,"uncounted":...}')
  .action(({ url, json, limit, order, ...filter }: Options) =>
    withLogApi(url, async (echo) => {
      const found = await list(echo, { ...filter, order }, limit);
      if (found.uncounted) note(incomplete(found.uncounted));
      if (json) return writeLines([printable(JSON.stringify(found))]);
      if (found.sessions.length === 0) {
        const isFiltered = Object.keys(filter).length > 0;
        return note(isFiltered ? "No session matches." : "No session has sent a message yet.");
      }
      await writeLines(table(COLUMNS, found.sessions));
      if (found.next_cursor) note("There are more. Raise --limit, or filter them.");
    }),
  );

async function list(echo: EchoClient, filter: SessionFilter, limit: number): Promise<SessionPage> {
  const sessions: Session[] = [];
  let cursor: string | undefined;
  let uncounted = 0;
  do {
    const query = {
      ...sessionQuery(filter),
      cursor,
      limit: Math.min(limit - sessions.length, PAGE),
    };
    const page = await echo.listSessions(query);
    sessions.push(...page.sessions);
    uncounted = Math.max(uncounted, page.uncounted ?? 0);
    cursor = page.next_cursor ?? undefined;
  } while (cursor && sessions.length < limit);
  return { sessions, next_cursor: cursor ?? null, uncounted };
}
