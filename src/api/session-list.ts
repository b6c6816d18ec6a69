import type { SessionFilter } from "../contract/inputs.ts";
import { type Summary, shownSummary } from "../contract/summary.ts";
import type { Cursor } from "../directory/records.ts";
import { callDirectory } from "../directory/session-directory.ts";
import { TIME_OF } from "../directory/session-list.ts";
import { Refusal } from "../echo/errors.ts";
import { lacksMethod } from "../platform/retry.ts";
import { readerOf, requireFilters } from "./ask.ts";
import { cursorOf, readCursor } from "./cursor.ts";
import type { Handler } from "./handler.ts";

// Directories before 0.4.0 do not say which filters they know.
const FILTERS_OF_0_2 = ["user", "name", "transport", "refused", "since", "until"];
const FILTERS_OF_0_3 = [...FILTERS_OF_0_2, "name_prefix", "undelivered"];

// A cursor by creation is marked, since the two orders' times cannot be told apart.
function positionIn(text: string) {
  if (!/^\d{1,15} [\w-]+( created)?$/.test(text)) throw new SyntaxError();
  const [time, id = "", order = "activity"] = text.split(" ");
  return { last: [Number(time), id] satisfies Cursor, order };
}

export const listSessions: Handler<"listSessions"> = async (visit, { query }) => {
  const { cursor, limit, order, ...filter } = query;
  const position = readCursor(cursor, positionIn);
  if (position && position.order !== order) {
    const why = `This cursor is from a list with order=${position.order}.`;
    throw new Refusal("INVALID_REQUEST", why);
  }
  const viewer = readerOf(visit);
  const asked = { ...query, cursor: position?.last, limit: limit + 1 };
  const { sessions, uncounted, filters } = await callDirectory(visit.env, async (directory) => {
    try {
      const page = await directory.page(viewer, asked);
      return { ...page, filters: page.filters ?? FILTERS_OF_0_3 };
    } catch (error) {
      if (!lacksMethod(error) || order !== "activity") throw error;
      const sessions = await directory.list(viewer, asked);
      return { filters: FILTERS_OF_0_2, sessions, uncounted: 0 };
    }
  });
  requireFilters(filter, filters);
  const last = sessions.length > limit && sessions[limit - 1];
  const mark = order === "created" ? " created" : "";
  return {
    sessions: sessions.slice(0, limit).filter(fits(filter)).map(shownSummary),
    uncounted,
    next_cursor: last ? cursorOf(`${last[TIME_OF[order]]} ${last.id}${mark}`) : null,
  };
};

export const countStates: Handler<"countStates"> = async (visit, { query }) => {
  const { counts, uncounted, filters } = await callDirectory(visit.env, (directory) =>
    directory.states(readerOf(visit), query),
  );
  requireFilters(query, filters);
  return { ...counts, uncounted: uncounted || undefined };
};

/** The first release's directory lacks these two filters. */
const fits =
  ({ name, refused }: SessionFilter) =>
  (session: Summary) =>
    session.name === (name?.toWellFormed() ?? session.name) &&
    (!refused || session.rejection_count > 0);
