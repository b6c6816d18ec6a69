import { checkMessage } from "../model/compare.js";
import { hasLabels } from "../model/standing.js";
import { check } from "../violation.js";
import { echo } from "./echoes.js";
import { allPages } from "./list.js";
import { messageFilter, pageSize } from "./log-reads.js";
import { anyLabels, READERS, WRITERS } from "./messages.js";

const anyFilter = (sim) => ({
  ...messageFilter(sim),
  user: sim.random.maybe(WRITERS),
  label: anyLabels(sim),
});

export async function search(sim, filter = anyFilter(sim), viewer = sim.random.pick(READERS)) {
  const { world, model, random, troubles } = sim;
  const askedAt = world.now;
  const { failingObject } = troubles;
  const matches = () =>
    model.kept
      .filter((log) => log.isVisibleTo(viewer) && log.user === (filter.user ?? log.user))
      .flatMap((log) => log.matching(filter).map(({ seq, span }) => ({ log, seq, span })));
  const limit = pageSize(random, matches().length);
  const query = { ...filter, limit: limit && Math.min(limit, 1000) };
  const meanwhile = random.chance(0.3) ? () => echo(sim) : undefined;
  const pages = await allPages(sim, viewer, "/api/search", query, meanwhile);
  if (!pages) return;

  const unanswered = new Set(pages.flatMap((page) => page.unanswered));
  for (const id of unanswered) {
    const isOut = model.logs.some((log) => log.id === id && log.objectName === failingObject);
    check(isOut, "visible-error", `A search says that ${id} did not answer.`);
  }
  const unseen = new Map(matches().map((match) => [`${match.log.id} ${match.seq}`, match]));
  const allowed = filter.label && model.freshness.allowedAt(askedAt, "whole");
  /** Whether a log has the labels, in each entry that the search may have gone by. */
  const labelled = ({ id }) =>
    allowed
      ?.get(id)
      .map((entry) => hasLabels(entry?.standing.fields.labels ?? {}, filter.label)) ?? [true];
  let last;
  for (const hit of pages.flatMap(({ messages }) => messages)) {
    const { log, seq } = unseen.get(`${hit.session} ${hit.seq}`) ?? {};
    check(unseen.delete(`${hit.session} ${hit.seq}`), "search", "A wrong or repeated hit.", hit);
    checkMessage(hit, log, "search");
    check(labelled(log).some(Boolean), "search", "A hit's session lacks the labels.", hit);
    const isInOrder =
      !last || (last.log === log ? last.seq < seq : last.log.created.to >= log.created.from);
    check(isInOrder, "search", "A hit is out of order.", hit);
    last = { log, seq };
  }
  const missing = [...unseen].filter(([, { log, span }]) => {
    const dueAt = model.freshness.dueAt({ span, objectName: log.objectName }, "whole");
    return dueAt <= askedAt && !unanswered.has(log.id) && labelled(log).every(Boolean);
  });
  const names = missing.map(([name]) => name);
  check(missing.length === 0, "search", `A search misses ${missing.length} messages.`, names);
}
