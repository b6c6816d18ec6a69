import { expect, test } from "vitest";
import { getJson, logOf, request } from "../support/wire.js";
import { libraryClient, modernClient } from "./support/clients.js";
import { ANY, alice, bob, STAGE, unique } from "./support/front-door.js";
import { failCalls, outage } from "./support/outage.js";

// tools.test.js holds this route to the rules of every transport. Here is what only it has.

const echo = libraryClient(alice);

async function send(body, headers = {}) {
  const text = Object.getPrototypeOf(body) === Object.prototype ? JSON.stringify(body) : body;
  const response = await request(alice, "/api/messages", { method: "POST", body: text, headers });
  return { status: response.status, headers: response.headers, ...(await response.json()) };
}

const message = (more) => ({ schema_id: ANY, payload: 1, session_name: unique("job"), ...more });

test("it feeds the log of an echo with that user and name", async () => {
  const body = message({ labels: { pr: "12" }, silent_after: 300 });
  const { status, headers: _, ...answer } = await send(body);
  const { session, seq } = await (await modernClient(alice, { name: body.session_name })).echo(
    ANY,
    2,
  );
  expect([status, answer, seq]).toEqual([201, { ok: true, schema_id: ANY, session, seq: 1 }, 2]);
  expect(await getJson(alice, `/api/sessions/${session}`)).toMatchObject({
    transport: "api",
    labels: { pr: "12" },
    silent_after: 300,
  });
  expect((await libraryClient(bob).send(ANY, 1, body)).session).not.toBe(session);
});

test.each(["application/json", "application/x-www-form-urlencoded", "text/plain; charset=utf-8"])(
  "a body of the type %s is read as JSON, with a byte-order mark or none",
  async (type) => {
    for (const start of ["", "\ufeff\r\n"]) {
      const text = start + JSON.stringify(message({ payload: "a+b=c%20d" }), null, 2);
      const { session } = await send(text, { "Content-Type": type });
      expect((await logOf(alice, session))[0].payload).toBe("a+b=c%20d");
    }
  },
);

test("the headers give the name and the key, and win over the body", async () => {
  const headers = { "Echo-Session-Name": unique("job"), "Idempotency-Key": "k" };
  const first = await send({ schema_id: ANY, payload: null }, headers);
  const again = await send(message({ payload: null, idempotency_key: "other" }), headers);
  expect([again.status, again.session, again.seq]).toEqual([201, first.session, 1]);
  const other = await send({ schema_id: ANY, payload: 2 }, headers);
  expect([other.status, other.error.reason]).toEqual([409, "key_reused"]);
});

test.each([
  [{ schema_id: STAGE }, 422, "does not conform"],
  [{ schema_id: "none" }, 422, "does not exist"],
  [{ schema_id: "payment-v1", payload: { amount: 1 } }, 422, "confirmation"],
  [{ payload: "x".repeat(1024 * 1024) }, 413, "1 MiB"],
])("message %# is refused, and the refusal is kept", async (fields, status, words) => {
  const body = message(fields);
  const answer = await send(body);
  expect([answer.status, answer.error.message]).toEqual([status, expect.stringContaining(words)]);
  const { id } = await echo.openSession(body.session_name);
  expect((await echo.getRejections(id)).map(({ error }) => error)).toEqual([answer.error]);
});

test.each([
  [{ session_name: null }, 400, "Name the session"],
  [{ session_name: "n".repeat(257) }, 400, "session_name must be"],
  [{ payload: undefined }, 400, "payload is missing"],
  [{ schema_id: 1 }, 400, "schema_id must be"],
  [{ name: "x" }, 400, "Unknown field 'name'"],
  [{ labels: { pr: 12 } }, 400, "The label 'pr'"],
  [{ silent_after: 4 }, 400, "silent_after must be"],
  [{ labels: { a: "x".repeat(40_000) } }, 413, "Apart from its payload"],
])("request %# is malformed, and changes nothing", async (fields, status, words) => {
  const body = message();
  const answer = await send({ ...body, ...fields });
  expect([answer.status, answer.error.message]).toEqual([status, expect.stringContaining(words)]);
  expect(await echo.openSession(body.session_name)).toMatchObject({
    rejection_count: 0,
    labels: {},
  });
});

test.each([
  ["schema_id=x&payload=1", "not valid JSON from character 1"],
  ["[1]", "must be a JSON object"],
  [Uint8Array.of(0xff, 0xfe, 0x7b, 0), "not valid UTF-8"],
])("the body %s is not read", async (body, words) => {
  const { status, error } = await send(body);
  expect([status, error.message]).toEqual([400, expect.stringContaining(words)]);
});

test("an ended session answers 409 until it is reopened", async () => {
  const body = message();
  await echo.endSession((await send(body)).session);
  const { status, error } = await send(body);
  expect([status, error.reason]).toEqual([409, "session_ended"]);
  await echo.openSession(body.session_name, { reopen: true });
  expect((await send(body)).seq).toBe(2);
});

test.each(["before", "after"])("a call that fails %s its work logs one row", async (when) => {
  const body = message();
  const { session } = await send(body);
  const { failed } = failCalls("ECHO", { when, only: (method) => method === "submitMessage" });
  expect([(await send(body)).seq, failed]).toEqual([2, ["submitMessage"]]);
  expect(await logOf(alice, session)).toHaveLength(2);
});

test("a lasting failure is a 503 that says when to come back", async () => {
  outage("ECHO");
  const { status, headers, error } = await send(message());
  expect([status, headers.get("Retry-After")]).toEqual([503, "3"]);
  expect(error.message).toContain("may have been logged");
});

test("the client sends again after a lost reply, and one message is logged", async () => {
  let lost = 0;
  const fetch = async (url, init) => {
    const response = await alice.fetch(url, init);
    if (lost++ === 0) throw new TypeError("Connection lost");
    return response;
  };
  const options = { session_name: unique("größe"), labels: { pr: "12" } };
  const sent = await libraryClient(alice, { fetch }).sendText(ANY, "9007199254740993", options);
  const { messages } = await echo.getMessages(sent.session);
  expect([lost, sent.seq, messages.map(({ payload_text }) => payload_text)]).toEqual([
    2,
    1,
    ["9007199254740993"],
  ]);
});

test("the client reaches the same log on an older server, but drops no label in silence", async () => {
  const fetch = (url, init) => alice.fetch(url.replace("/api/messages", "/api/none"), init);
  const older = libraryClient(alice, { fetch });
  const options = { session_name: unique("job") };
  const { session } = await echo.send(ANY, 1, options);
  expect(await older.send(ANY, 2, options)).toEqual({ session, seq: 2 });
  await expect(older.send(ANY, 3, { ...options, labels: { a: "b" } })).rejects.toThrow("0.4.0");
});
