import { countBy } from "../model/compare.js";
import { check, checkEqual } from "../violation.js";
import { allPages, takes } from "./list.js";
import { timeFilter } from "./log-reads.js";
import { ANY, anyLabels, READERS, STAGE, WRITERS } from "./messages.js";

const kindOf = ({ schema_id, code, path }) => `${schema_id} ${code} ${path}`;

/** What one session adds to each figure of the report. */
function figuresOf({ log, fields }, only) {
  const isWanted = ({ schema_id }) => schema_id === (only ?? schema_id);
  const messages = log.messages.slice(0, fields.message_count).filter(isWanted);
  const refusals = log.refusals.slice(0, fields.rejection_count).filter(isWanted);
  return {
    ...countBy(messages, ({ schema_id }) => `accepted by ${schema_id}`),
    ...countBy(refusals, ({ schema_id }) => `refused by ${schema_id}`),
    ...countBy(refusals, (refusal) => `count of ${kindOf(refusal)}`),
    ...Object.fromEntries(refusals.map((refusal) => [`sessions with ${kindOf(refusal)}`, 1])),
  };
}

const figuresIn = ({ faults, schemas }) =>
  Object.fromEntries([
    ...schemas.map(({ schema_id, accepted }) => [`accepted by ${schema_id}`, accepted]),
    ...schemas.map(({ schema_id, refused }) => [`refused by ${schema_id}`, refused]),
    ...faults.map((fault) => [`count of ${kindOf(fault)}`, fault.count]),
    ...faults.map((fault) => [`sessions with ${kindOf(fault)}`, fault.sessions]),
  ]);

const anyFilter = (sim) => ({
  schema_id: sim.random.maybe([ANY, STAGE, "unknown"]),
  user: sim.random.maybe(WRITERS),
  label: anyLabels(sim),
  ...(sim.random.chance(0.3) && timeFilter(sim)),
});

/** Each figure must lie between the least and the most that its sessions may add up to. */
export async function faults(sim, filter = anyFilter(sim), viewer = sim.random.pick(READERS)) {
  const askedAt = sim.world.now;
  const [report] = (await allPages(sim, viewer, "/api/faults", filter)) ?? [];
  if (!report) return;
  const [least, most] = [{}, {}];
  for (const entries of sim.model.freshness.allowedAt(askedAt).values()) {
    const choices = entries.map((entry) =>
      takes(viewer, filter, entry) ? figuresOf(entry, filter.schema_id) : {},
    );
    for (const name of new Set(choices.flatMap(Object.keys))) {
      const values = choices.map((figures) => figures[name] ?? 0);
      least[name] = (least[name] ?? 0) + Math.min(...values);
      most[name] = (most[name] ?? 0) + Math.max(...values);
    }
  }
  const shown = figuresIn(report);
  for (const name of Object.keys({ ...shown, ...most })) {
    const [value, low, high] = [shown, least, most].map((figures) => figures[name] ?? 0);
    const text = `"${name}" is ${value}, and must be from ${low} to ${high}.`;
    check(value >= low && value <= high, "faults", text, { uncounted: report.uncounted });
  }
  const counts = report.faults.map(({ count }) => count);
  const sorted = counts.toSorted((one, other) => other - one);
  checkEqual(counts, sorted, "faults", "The most frequent must come first.");
}
