import { hasCode } from "../../../client/errors.ts";
import type { EchoClient, Session, SessionPage, SessionQuery } from "../../../client/index.ts";
import { STATES } from "../../../echo/state.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { withSessionFilter } from "../filters.ts";
import { wholeNumber } from "../options.ts";
import { incomplete } from "../sessions/all-sessions.ts";
import { PAGE } from "../sessions/messages.ts";
import { offerUsers } from "../sessions/users.ts";
import { note, writeJson, writeLines } from "../terminal/output.ts";
import { type Column, table } from "../terminal/table.ts";

type Options = Output & SessionQuery & { limit: number };

const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["m", 60],
] as const;

/** In its largest unit. */
function span(from: string, to: string | null): string {
  const seconds = Math.max(((to ? Date.parse(to) : Date.now()) - Date.parse(from)) / 1000, 0);
  const [unit, size] = UNITS.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${Math.floor(seconds / size)}${unit}`;
}

/** A reopening is activity too. */
const activeAt = ({ last_activity_at, reopened_at }: Session) =>
  reopened_at && reopened_at > last_activity_at ? reopened_at : last_activity_at;

const ran = (row: Session) =>
  span(
    row.reopened_at ?? row.created_at,
    row.state === "running" ? null : (row.ended_at ?? activeAt(row)),
  );

const labelsOf = ({ labels = {} }: Session) =>
  Object.entries(labels)
    .map((label) => label.join("="))
    .join(" ") || null;

const COLUMNS: Column<Session>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "USER", cell: ({ user }) => user, most: 40 },
  { title: "STATE", cell: ({ state }) => state ?? null },
  { title: "NAME", cell: ({ name, client }) => name ?? (client && `(${client})`), most: 60 },
  { title: "RAN", cell: ran, right: true },
  { title: "QUIET", cell: (row) => span(activeAt(row), null), right: true },
  { title: "MESSAGES", cell: (row) => row.message_count },
  { title: "REFUSED", cell: (row) => row.rejection_count },
  { title: "LABELS", cell: labelsOf, most: 60 },
  { title: "HEADLINE", cell: ({ headline }) => headline ?? null, most: 80 },
];

const command = new RemoteCommand("sessions", "list sessions, latest activity first");
const ORDER = new Parameter("--order <by>", "list the latest first by this");

export const sessionsCommand = withSessionFilter(command)
  .option("--user <name>", "only this user's")
  .addOption(ORDER.choices(["activity", "created"]))
  .option("--limit <count>", "at most this many", wholeNumber(1), 50)
  .option("--json", 'print {"sessions":[...],"next_cursor":...,"uncounted":...,"states":...}')
  .calls(async (echo, { json, limit, order, ...filter }: Options) => {
    const [found, states] = await Promise.all([
      list(echo, { ...filter, order }, limit),
      countStates(echo, filter),
    ]);
    if (found.uncounted) note(incomplete(found.uncounted));
    if (json) return writeJson({ ...found, states });
    const counts = STATES.flatMap((state) =>
      states?.[state] ? `${states[state].toLocaleString("en")} ${state}` : [],
    );
    if (counts.length > 0) note(counts.join(", "));
    if (found.sessions.length === 0) {
      await offerUsers(echo, filter.user);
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

/** Of all that match but for their state. Nothing if the server cannot count by these filters, or is older. */
async function countStates(echo: EchoClient, filter: SessionQuery) {
  const { state: _, name, transport, refused, undelivered, ...countable } = filter;
  if (name || transport || refused || undelivered) return undefined;
  return echo.getStates(countable).catch((error) => {
    if (!hasCode(error, "NOT_FOUND")) throw error;
    return undefined;
  });
}
