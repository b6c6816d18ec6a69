import { isDeepStrictEqual } from "node:util";
import { pathOf, send } from "../clients/http.js";
import { isEntry, textOf } from "../model/compare.js";
import { DIRECTORY } from "../model/freshness.js";
import { hasLabels, STATES, statesOf } from "../model/standing.js";
import { isBetween } from "../model/time.js";
import { check, checkEqual } from "../violation.js";
import { echo } from "./echoes.js";
import { asQuery, pageSize, timeFilter } from "./log-reads.js";
import { anyLabels, NAMES, READERS, WRITERS } from "./messages.js";
import { TRANSPORTS } from "./routes.js";

const MOST_PAGES = 200;

/** Every page of a question across sessions, or nothing if one of them failed with cause. */
export async function allPages(sim, user, path, query, betweenPages) {
  const pages = [];
  for (let cursor; cursor !== null; ) {
    const answer = await send(sim, user, "GET", pathOf(path, { ...asQuery(query), cursor }));
    if (sim.troubles.excuses(answer, DIRECTORY)) return undefined;
    checkEqual(answer.status, 200, "status", `${answer.asked} got the wrong status.`);
    check(pages.push(answer.body) < MOST_PAGES, "paging", `${answer.asked} does not end.`);
    cursor = answer.body.next_cursor ?? null;
    if (cursor) await betweenPages?.();
  }
  return pages;
}

/** Whether a viewer's filter takes an entry, which is undefined for an unlisted session. */
export function takes(viewer, filter, entry) {
  if (!entry?.log.isVisibleTo(viewer)) return false;
  const { user, name, rejection_count } = entry.fields;
  return (
    user === (filter.user ?? user) &&
    name === (filter.name ?? name) &&
    (filter.name_prefix === undefined || !!name?.startsWith(filter.name_prefix)) &&
    (!filter.refused || rejection_count > 0) &&
    (!filter.label || hasLabels(entry.standing.fields.labels, filter.label)) &&
    isBetween(entry.active, filter)
  );
}

const anyStates = ({ pick }) => pick([pick(STATES), "running", "silent", `${pick(STATES)},silent`]);

const anyFilter = (sim) => ({
  order: sim.random.chance(0.5) ? "created" : undefined,
  user: sim.random.maybe(WRITERS),
  label: anyLabels(sim),
  state: sim.hasStates && sim.random.chance(0.5) ? anyStates(sim.random) : undefined,
  ...sim.random.pick([
    {},
    {},
    timeFilter(sim),
    { name: sim.random.pick(NAMES) },
    { name_prefix: sim.random.pick(["job", "job-1", "job_", "c"]) },
    { transport: sim.random.pick(TRANSPORTS.filter((one) => sim.hasStates || one !== "api")) },
    { refused: true },
  ]),
});

/** Counts and a headline may be minutes late after a crash. A state or a label may not. */
function checkState(session, entries, when) {
  const listed = entries.filter(Boolean);
  const isTrue = (entry) =>
    statesOf(entry, when).includes(session.state) &&
    isDeepStrictEqual(session.labels, entry.standing.fields.labels);
  const evidence = { session, allowed: listed.map(textOf) };
  check(listed.some(isTrue), "stale-state", `${session.id} is listed as it once stood.`, evidence);
}

export async function list(sim, filter = anyFilter(sim), viewer = sim.random.pick(READERS)) {
  const { world, model, random } = sim;
  const askedAt = world.now;
  const limit = pageSize(random, model.kept.length);
  const meanwhile = random.chance(0.3) ? () => echo(sim) : undefined;
  const pages = await allPages(sim, viewer, "/api/sessions", { ...filter, limit }, meanwhile);
  if (!pages) return;
  const fits = pages.every(({ sessions }) => sessions.length <= (limit ?? 50));
  check(fits, "list", "A page is over its limit.");
  const shown = pages.flatMap(({ sessions }) => sessions);
  const times = shown.map((one) => (filter.order ? one.created_at : one.last_activity_at));
  checkEqual(times, times.toSorted().reverse(), "list", "The list is out of order.");

  const allowed = model.freshness.allowedAt(askedAt);
  // An answer that says that it is incomplete may be further behind.
  const isWhole = pages.every(({ uncounted }) => !uncounted);
  const recent = isWhole && sim.hasStates ? model.freshness.allowedAt(askedAt, "whole") : allowed;
  const when = { from: askedAt, to: world.now };
  const isWanted = (state) => filter.state?.split(",").includes(state) ?? true;
  const seen = new Set();
  for (const session of shown) {
    const entries = allowed.get(session.id)?.filter((entry) => takes(viewer, filter, entry)) ?? [];
    const entry = entries.find((one) => isEntry(session, one, when));
    const evidence = { session, allowed: entries.map(textOf) };
    check(entry, "list", `${session.id} is listed wrongly.`, evidence);
    if (sim.hasStates) checkState(session, recent.get(session.id), when);
    check(isWanted(session.state), "list", `${session.id} is in another state's list.`, session);
    check(!seen.has(entry.log), "list", `${session.id} is listed twice.`);
    check(
      session.transport === (filter.transport ?? session.transport),
      "list",
      "Wrong transport.",
    );
    seen.add(entry.log);
  }
  const ids = new Set(shown.map(({ id }) => id));
  const isSure = (entry) =>
    takes(viewer, filter, entry) &&
    (!filter.transport || (entry.fields.message_count > 0 && entry.transport === filter.transport));
  const missing = [...allowed].filter(([id, entries]) => {
    const isSurelyWanted = (entry) => !filter.state || statesOf(entry, when).every(isWanted);
    // A session can move to a page that has been read: by any activity, or as a new log.
    const placeOf = (entry) => (filter.order ? entry?.log : entry?.active);
    const mayHaveMoved = pages.length > 1 && new Set(entries.map(placeOf)).size > 1;
    return (
      !ids.has(id) && entries.every(isSure) && recent.get(id).every(isSurelyWanted) && !mayHaveMoved
    );
  });
  const names = missing.map(([id]) => id);
  check(missing.length === 0, "list", `The list lacks ${missing.length} sessions.`, names);
}
