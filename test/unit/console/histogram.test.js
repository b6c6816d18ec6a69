import { expect, test } from "vitest";
import { Histogram, SLOTS } from "../../../src/console/session/histogram.ts";

const at = (ms) => new Date(Date.UTC(2026, 0, 1) + ms).toISOString();

test("skips what the server has counted, and counts the rest", () => {
  const histogram = new Histogram({
    bucket_ms: 1000,
    buckets: [{ start: at(0), first_seq: 1, counts: JSON.parse('{"__proto__":2}') }],
    last_seq: 2,
  });
  histogram.add({ seq: 2, time: at(900), schema_id: "__proto__" });
  histogram.add({ seq: 3, time: at(2500), schema_id: "b" });
  expect([...histogram.totals]).toEqual([
    ["__proto__", 2],
    ["b", 1],
  ]);
  expect([...histogram.buckets].map(([slot, { firstSeq }]) => [slot, firstSeq])).toEqual([
    [0, 1],
    [2, 3],
  ]);
});

test("widens its buckets as a session goes on, and each message stays in its own", () => {
  const histogram = new Histogram({ bucket_ms: 100, buckets: [], last_seq: 0 });
  const times = Array.from({ length: 500 }, (_, index) => index ** 3);
  for (const [index, ms] of times.entries()) {
    histogram.add({ seq: index + 1, time: at(ms), schema_id: "a" });
  }
  const expected = Map.groupBy(times.keys(), (index) =>
    Math.floor(times[index] / histogram.bucketMs),
  );
  expect(Math.max(...expected.keys())).toBeLessThan(SLOTS);
  expect(
    [...histogram.buckets].map(([slot, { firstSeq, total }]) => [slot, firstSeq, total]),
  ).toEqual([...expected].map(([slot, indexes]) => [slot, indexes[0] + 1, indexes.length]));
});
