import { globSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BLANK_PARTS } from "../../src/log/store/record.ts";

const WRITERS = {
  lifetime: "src/log/session.ts",
  connection: "src/session/connection/memory.ts",
  job: "src/log/job.ts",
  listing: "src/log/listing.ts",
  webhook: "src/log/webhook/progress.ts",
  refusals: "src/log/refusals.ts",
};

test.each(Object.keys(BLANK_PARTS))("one file writes the %s part of a session's record", (part) => {
  const writes = new RegExp(`\\.update\\(\\s*"${part}"`);
  const writers = globSync("src/**/*.ts").filter((file) => writes.test(readFileSync(file, "utf8")));
  expect(writers).toEqual([WRITERS[part]]);
});
