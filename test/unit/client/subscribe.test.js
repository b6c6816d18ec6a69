import * as fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { createClient, subscribe } from "../../../src/client/index.ts";

// What the real server does rarely or slowly, from a scripted `fetch` and a fake clock.

const CREATED = "2026-01-31T09:00:00.000Z";
const encoder = new TextEncoder();

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const event = (seq, payload = `${seq}`) =>
  `id: ${seq}\ndata: {"seq":${seq},"time":"time ${seq}","schema_id":"s","payload":${payload}}\n\n`;
const end = (count) => `event: end\ndata: {"message_count":${count}}\n\n`;

/** An answer that sends each text or array of bytes, waits for each number, and closes. */
const stream =
  (...steps) =>
  ({ signal }) => {
    const body = new ReadableStream({
      async start(out) {
        signal.addEventListener("abort", () => out.error(signal.reason));
        for (const step of steps) {
          if (typeof step === "number") await new Promise((done) => setTimeout(done, step));
          else out.enqueue(typeof step === "string" ? encoder.encode(step) : step);
        }
        out.close();
      },
    });
    const headers = { "Content-Type": "text/event-stream", "Echo-Created-At": CREATED };
    return new Response(body, { headers });
  };

const refusal = (status, code) => () =>
  Response.json({ ok: false, error: { code, message: code } }, { status });
const page = (status, headers) => () => new Response("<h1>No</h1>", { status, headers });

async function play(answers, options) {
  const log = { requests: [], connections: [], messages: [] };
  const messages = subscribe({
    url: "http://localhost/mcp",
    session: "id",
    onConnection: (connection) => log.connections.push(connection),
    async fetch(url, init) {
      const query = Object.fromEntries(new URL(url).searchParams);
      log.requests.push({ ...query, at: Date.now(), bearer: init.headers.Authorization });
      return answers.shift()(init);
    },
    ...options,
  });
  const reading = (async () => {
    for await (const message of messages) log.messages.push(message);
  })().catch((error) => Object.assign(log, { error }));
  await vi.runAllTimersAsync();
  await reading;
  const states = log.connections.map(({ state }) => state);
  return { ...log, states, seqs: log.messages.map(({ seq }) => seq) };
}

test("the server's renewal of the stream is no failure, and is answered at once", async () => {
  const comments = Array(6).fill([10_000, ": keep-alive\n\n"]).flat();
  const { states, seqs, requests } = await play([stream(event(1), ...comments), stream(end(1))]);
  expect({ states, seqs }).toEqual({ states: ["live", "ended"], seqs: [1] });
  expect(requests[1]).toMatchObject({
    after: "1",
    after_time: "time 1",
    created_at: CREATED,
    at: requests[0].at + 60_000,
  });
});

test("a silent connection is given up", async () => {
  const { states, seqs, requests } = await play([stream(event(1), 1e6), stream(event(2), end(2))]);
  expect({ states, seqs }).toEqual({
    states: ["live", "reconnecting", "live", "ended"],
    seqs: [1, 2],
  });
  expect(requests[1].at - requests[0].at).toBeLessThan(36_000);
});

test("waits grow to a bound, heed Retry-After, and start again after a success", async () => {
  const { connections } = await play([
    ...Array(4).fill(page(502)),
    // A stream that closes at once must not be asked for in a tight loop.
    ...Array(4).fill(stream(": connected\n\n")),
    page(429, { "Retry-After": "20" }),
    stream(event(1)),
    refusal(500, "INTERNAL_ERROR"),
    stream(end(1)),
  ]);
  const waits = connections.flatMap(({ wait_ms }) => wait_ms ?? []);
  const bounds = [250, 500, 1000, 2000, 4000, 5000, 5000, 5000, 20_000, 250];
  expect(waits.map((wait, at) => wait >= bounds[at] / 2 && wait <= bounds[at])).toEqual(
    bounds.map(() => true),
  );
  expect(waits[8]).toBe(20_000);
});

test("a stream that only asks for a wait is an outage, not a connection", async () => {
  const headers = { "Content-Type": "text/event-stream", "Retry-After": "7" };
  const outage = () => new Response("retry: 7000\n\n", { headers });
  const { connections, requests } = await play([outage, stream(end(0))]);
  expect(connections).toMatchObject([
    { state: "reconnecting", wait_ms: 7000, error: { code: "UNAVAILABLE" } },
    { state: "live" },
    { state: "ended" },
  ]);
  expect(requests[1].at - requests[0].at).toBe(7000);
});

test("a server that lacks after_time is asked without it, from then on", async () => {
  const error = { code: "INVALID_REQUEST", message: "Unknown parameter 'after_time'. This route…" };
  const unknown = () => Response.json({ ok: false, error }, { status: 400 });
  const { requests, seqs } = await play([
    stream(event(1)),
    unknown,
    stream(event(2)),
    stream(end(2)),
  ]);
  expect(seqs).toEqual([1, 2]);
  expect(
    requests.slice(1).map(({ after_time, created_at, stop }) => [after_time, created_at, stop]),
  ).toEqual([
    ["time 1", CREATED, "end"],
    [undefined, CREATED, "end"],
    [undefined, CREATED, "end"],
  ]);
});

test("an abort ends a wait between tries", async () => {
  const controller = new AbortController();
  setTimeout(() => controller.abort("enough"), 50);
  const { error, requests } = await play([page(503)], { signal: controller.signal });
  expect([error, requests.length]).toEqual(["enough", 1]);
});

test("however the stream is split and cut, each message comes once, exactly", async () => {
  const payloads = ['"調査😀"', "1e400", '{"b":1,"a":"\\n\\ndata: x"}'];
  const events = payloads.map((payload, at) => event(at + 1, payload));
  const bytes = encoder.encode(`event: news\ndata: ?\n\n${events.join("")}`);
  const place = fc.nat(bytes.length);
  const property = fc.asyncProperty(place, place, async (one, other) => {
    const [split, cut] = [one, other].sort((a, b) => a - b);
    const first = bytes.slice(0, cut);
    const sent = new TextDecoder().decode(first).match(/\}\n\n/g)?.length ?? 0;
    const { messages, requests } = await play([
      stream(first.slice(0, split), first.slice(split)),
      stream(...events.slice(sent), end(3)),
    ]);
    expect(requests[1].after).toBe(`${sent}`);
    expect(messages.map(({ payload_text }) => payload_text)).toEqual(payloads);
  });
  await fc.assert(property, { seed: 12, numRuns: 200 });
});

test("a token function is asked again after a 401, and only then", async () => {
  const tokens = ["first", "second", "third"];
  const expired = refusal(401, "UNAUTHORIZED");
  const answers = [stream(event(1)), expired, stream(event(2)), expired, expired];
  const { requests, seqs, error } = await play(answers, { token: async () => tokens.shift() });
  expect(requests.map(({ bearer }) => bearer.slice(7))).toEqual(
    "first first second second third".split(" "),
  );
  expect([seqs, error.code]).toEqual([[1, 2], "UNAUTHORIZED"]);
});

test("requests that are refused together share one new token, and a failure is not kept", async () => {
  const token = vi
    .fn()
    .mockRejectedValueOnce("down")
    .mockReturnValueOnce("old")
    .mockReturnValue("new");
  const send = async (_, { headers }) =>
    headers.Authorization === "Bearer new" ? Response.json({}) : refusal(401, "UNAUTHORIZED")();
  const echo = createClient({ url: "http://localhost", token, fetch: send });
  await expect(echo.getMe()).rejects.toBe("down");
  await Promise.all([echo.getMe(), echo.getMe(), echo.getMe()]);
  expect(token).toHaveBeenCalledTimes(3);
});

test.each([
  ["a page", [page(200)], {}, "UNEXPECTED_RESPONSE"],
  ["a redirect", [page(302, { Location: "/elsewhere" })], {}, "UNEXPECTED_RESPONSE"],
  ["a token with a line break", [], { token: "secret\n" }, "UNAUTHORIZED"],
  ["dots for an id", [], { session: ".." }, "NOT_FOUND"],
  ["no id", [], { session: undefined }, "NOT_FOUND"],
])("%s is thrown, not tried for ever", async (_, answers, options, code) => {
  const { error } = await play(answers, options);
  expect(error).toMatchObject({ code, message: expect.not.stringContaining("secret") });
});
