import { expect, test } from "vitest";
import { duration } from "../../../src/ui/format.ts";

test.each([
  [-5, "0s", "0s"],
  [59_999, "59s", "59s"],
  [60_000, "1m 0s", "1m"],
  [3_605_000, "1h 0m", "1h"],
  [400 * 86_400_000 + 7_200_000, "400d 2h", "400d"],
])("%i ms last %s, or %s", (ms, long, short) => {
  expect([duration(ms), duration(ms, 1)]).toEqual([long, short]);
});
