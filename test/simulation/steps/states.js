import { STATES, statesOf } from "../model/standing.js";
import { check } from "../violation.js";
import { allPages, takes } from "./list.js";
import { timeFilter } from "./log-reads.js";
import { anyLabels, READERS, WRITERS } from "./messages.js";

const anyFilter = (sim) => ({
  user: sim.random.maybe(WRITERS),
  label: anyLabels(sim),
  ...sim.random.pick([{}, {}, timeFilter(sim), { name_prefix: sim.random.pick(["job", "c"]) }]),
});

/** Each count, and their sum, must lie between the sessions that must be in it and those that may. */
export async function states(sim, filter = anyFilter(sim), viewer = sim.random.pick(READERS)) {
  const { world, model } = sim;
  const askedAt = world.now;
  const [counts] = (await allPages(sim, viewer, "/api/states", filter)) ?? [];
  if (!counts) return;
  const when = { from: askedAt, to: world.now };
  const recent = model.freshness.allowedAt(askedAt, counts.uncounted ? "counted" : "whole");
  // For each session, the states in which it may be counted. Undefined is none.
  const choices = [...model.freshness.allowedAt(askedAt)].map(([id, entries]) => {
    const taken = entries.map((entry) => takes(viewer, filter, entry));
    const own = recent.get(id).flatMap((entry) => (entry ? statesOf(entry, when) : undefined));
    return [...(taken.includes(true) ? own : []), ...(taken.includes(false) ? [undefined] : [])];
  });
  for (const group of [...STATES.map((state) => [state]), STATES]) {
    const isIn = (state) => group.includes(state);
    const low = choices.filter((own) => own.every(isIn)).length;
    const high = choices.filter((own) => own.some(isIn)).length;
    const count = group.reduce((sum, state) => sum + counts[state], 0);
    const text = `${count} sessions are ${group.join(" or ")}, and ${low} to ${high} must be.`;
    check(count >= low && count <= high, "states", text, counts);
  }
}
