import type { z } from "zod";
import type { Visit } from "../auth/principal.ts";
import type { SessionPage } from "../contract/shapes.ts";
import type { Summary } from "../contract/summary.ts";
import { shownSummary } from "../contract/summary.ts";
import { callDirectory } from "../directory/session-directory.ts";
import { Refusal } from "../echo/errors.ts";
import { lacksMethod } from "../platform/retry.ts";
import { readerOf } from "./ask.ts";
import { cursorAfter, type sessionsQuery } from "./input.ts";

type Query = z.output<typeof sessionsQuery>;

/** One page of `/api/sessions`. */
export async function sessionPage(visit: Visit, query: Query): Promise<SessionPage> {
  const { cursor, limit, order } = query;
  if (cursor && cursor.order !== order) {
    throw new Refusal("INVALID_REQUEST", `This cursor is from a list with order=${cursor.order}.`);
  }
  const viewer = readerOf(visit);
  const asked = { ...query, cursor: cursor?.place, limit: limit + 1 };
  const { sessions, uncounted } = await callDirectory(visit.env, async (directory) => {
    try {
      return await directory.page(viewer, asked);
    } catch (error) {
      // During a deploy the directory may be of a release that would ignore a part of the query.
      if (!lacksMethod(error) || !isKnownToAllReleases(query)) throw error;
      return { sessions: await directory.list(viewer, asked), uncounted: 0 };
    }
  });
  const last = sessions.length > limit ? sessions[limit - 1] : undefined;
  return {
    sessions: sessions.slice(0, limit).filter(fits(query)).map(shownSummary),
    uncounted,
    next_cursor: last ? cursorAfter(last, order) : null,
  };
}

const isKnownToAllReleases = ({ order, name_prefix, undelivered }: Query) =>
  order === "activity" && name_prefix === undefined && !undelivered;

/** The first release's directory lacks these two filters. */
const fits =
  ({ name, refused }: Query) =>
  (session: Summary) =>
    session.name === (name?.toWellFormed() ?? session.name) &&
    (!refused || session.rejection_count > 0);
