import * as z from "zod";
import type { Visit } from "../auth/principal.ts";
import { messageJson } from "../contract/message.ts";
import type { Cursor } from "../directory/records.ts";
import { byCreation, type Candidate } from "../directory/search-plan.ts";
import { callDirectory } from "../directory/session-directory.ts";
import { roomToSweep } from "../platform/local-host.ts";
import { within } from "../platform/objects.ts";
import { describeError, logEvent } from "../platform/server-log.ts";
import { callSession } from "../session/calls.ts";
import { addressOf, readerOf, requireFilters } from "./ask.ts";
import { cursorOf, readCursor } from "./cursor.ts";
import type { Call, Handler } from "./handler.ts";

// What bounds one page. It stays far below a Worker's limits on subrequests, memory and CPU.
const SESSIONS = 40;
const AT_ONCE = 8;
const PAGE_BYTES = 4 * 1024 * 1024;
const PAGE_MS = 5000;
// What bounds one session's share of it. A slice is up to 1 MiB.
const SHARE = { maxBytes: 1024 * 1024, maxSlices: 32 };
const SHARE_MS = 10_000;

const count = z.int().min(0);

/** What a cursor holds. */
const position = z.object({
  scope: z.object({ total: count, oldest: count }),
  /** The last session that was begun. */
  from: z.tuple([count, z.string().regex(/^[\w-]{1,1024}$/)]),
  /** What is left of that session: its messages between these two. */
  rest: z.object({ after: count, before: count, name: z.string().nullable() }).optional(),
});

type Query = Call<"searchMessages">["query"];

type Part = Candidate & { after?: number; before?: number };

/** The directory says whom to ask, and in which order. */
export const searchMessages: Handler<"searchMessages"> = async (visit, { query }) => {
  const cursor = readCursor(query.cursor, (text) => position.parse(JSON.parse(text)));
  const { limit, user, label, schema_id, since, until } = query;
  const step = { from: cursor?.from, scope: cursor?.scope, limit: SESSIONS };
  const { scope, sessions, next, filters } = await callDirectory(visit.env, (directory) =>
    directory.planSearch(readerOf(visit), { user, label, schema_id, since, until }, step),
  );
  requireFilters({ label }, filters);
  // A session that is under way is asked alone, since it may well fill this page too.
  const waves: Part[][] = cursor?.rest
    ? [[{ created_at: cursor.from[0], id: cursor.from[1], ...cursor.rest }]]
    : [];
  for (let at = 0; at < sessions.length; at += AT_ONCE)
    waves.push(sessions.slice(at, at + AT_ONCE));

  const hits: string[] = [];
  const unanswered: string[] = [];
  let searched = 0;
  let size = 0;
  const deadline = Date.now() + PAGE_MS;
  const lastPart = waves.at(-1)?.at(-1);
  const page = (at: Omit<z.output<typeof position>, "scope"> | null) => {
    const next_cursor = at && cursorOf(JSON.stringify({ scope, ...at }));
    const rest = JSON.stringify({ searched, total: scope.total, unanswered, next_cursor });
    return `{"messages":[${hits}],${rest.slice(1)}`;
  };

  for (const wave of waves) {
    const room = limit - hits.length;
    const asked = [];
    for (const part of wave) {
      // Objects can share a thread with this Worker, and waiting echoes go first.
      await scheduler.wait(0);
      asked.push(searchIn(visit, part, query, room));
    }
    const answers = await Promise.all(asked);
    for (const [index, part] of wave.entries()) {
      const answer = answers[index];
      if (answer === "unanswered") unanswered.push(part.id);
      else if (answer) {
        const taken = answer.messages.slice(0, limit - hits.length);
        const where = JSON.stringify({ session: part.id, session_name: part.name }).slice(0, -1);
        for (const message of taken) {
          hits.push(`${where},${messageJson(message).slice(1)}`);
          size += message.payload.length;
        }
        const isCut = taken.length < answer.messages.length;
        if (isCut || answer.more) {
          const after = (isCut ? undefined : answer.scannedTo) ?? taken.at(-1)?.seq ?? 0;
          // Fixed at the first visit, so that a session that goes on emitting is left in the end.
          const before = part.before ?? (answer.last_seq ?? Number.MAX_SAFE_INTEGER - 1) + 1;
          return page({ from: byCreation(part), rest: { after, before, name: part.name } });
        }
      }
      searched++;
      const isLate = part === wave.at(-1) && Date.now() > deadline;
      const isFull = hits.length === limit || size > PAGE_BYTES || isLate;
      if (isFull && part !== lastPart) return page({ from: byCreation(part) });
    }
  }
  return page(next && { from: next as Cursor });
};

/** Nothing if the log has been erased since. */
async function searchIn(visit: Visit, part: Part, query: Query, limit: number) {
  const { q, ignore_case, schema_id, since, until } = query;
  const { id, created_at, after, before } = part;
  const asked = { q, ignore_case, schema_id, since, until, after, before, limit, ...SHARE };
  try {
    const address = addressOf(id);
    await roomToSweep(visit.env, address.objectName);
    const answer = await within(
      SHARE_MS,
      callSession(visit.env, address, (stub) =>
        stub.messages(readerOf(visit, { created_at }), asked),
      ),
    );
    if (answer && ignore_case && answer.last_seq === undefined) {
      throw new Error("The session still runs a release that cannot ignore case.");
    }
    return answer;
  } catch (error) {
    logEvent("warn", "session_unanswered", { session: id, ...describeError(error) });
    return "unanswered";
  }
}
