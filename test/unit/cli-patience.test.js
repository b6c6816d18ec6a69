import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { patientFetch } from "../../src/cli/remote/patience.ts";

beforeEach(() => {
  vi.useFakeTimers({ now: 0 });
  vi.spyOn(console, "error").mockImplementation(() => {});
});
afterEach(() => {
  vi.useRealTimers().unstubAllGlobals().restoreAllMocks();
});

/** Asks a server that is failing until `upAt`, and gives each answer's status and time. */
async function ask(count, upAt, headers = { "Retry-After": "4" }) {
  vi.stubGlobal(
    "fetch",
    async () => new Response("", Date.now() < upAt ? { status: 503, headers } : {}),
  );
  const send = patientFetch("the server");
  const answers = (async () => {
    const all = [];
    while (all.length < count) all.push([(await send("url", {})).status, Date.now()]);
    return all;
  })();
  await vi.runAllTimersAsync();
  return answers;
}

test("the CLI waits as long as a 503 asks, and says so once", async () => {
  expect(await ask(1, 10_000)).toEqual([[200, 12_000]]);
  expect(console.error.mock.calls).toEqual([[expect.stringContaining("Trying again")]]);
});

test("a long outage is waited for once, not by each request", async () => {
  expect(await ask(3, Infinity)).toEqual(Array(3).fill([503, 28_000]));
});

test.each([{}, { "Retry-After": "3600" }])("a 503 with %j is not waited for", async (headers) => {
  expect(await ask(1, Infinity, headers)).toEqual([[503, 0]]);
});
