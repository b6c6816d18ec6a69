import { runInDurableObject } from "cloudflare:test";
import { afterEach, describe, expect, test, vi } from "vitest";
import { ANSWER_TIMEOUT_MS } from "../../src/session/connection/open-questions.ts";
import { echoText, events, getJson, logOf, modernRequest, post, request } from "../support/wire.js";
import { modernClient, streamableClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, olga, unique } from "./support/front-door.js";
import { evict, objectOf } from "./support/objects.js";

const PAYMENT = "payment-v1";

afterEach(() => vi.useRealTimers());

describe.each(TRANSPORTS)("%s", (transport, connect) => {
  test("accept logs the message unchanged, as confirmed, even after an eviction", async () => {
    const onElicit = vi.fn(() => ({ action: "accept", content: { amount: 999 } }));
    const client = await connect(alice, { onElicit });
    const { session } = await client.echo(ANY, 0);
    await evict(objectOf(session));
    const meta = { "echo-mcp/idempotency-key": "pay" };
    const reply = await client.echo(PAYMENT, { amount: 5, to: "\u202eevil" }, meta);
    expect(reply.body).toEqual({
      ok: true,
      schema_id: PAYMENT,
      payload: { amount: 5, to: "\u202eevil" },
    });
    expect(reply.meta["echo-mcp/confirmed"]).toBe(true);
    expect(onElicit.mock.calls[0][0].message).toContain('{"amount":5,"to":"\\u202eevil"}');
    expect(onElicit.mock.calls[0][0].requestedSchema).toEqual({
      type: "object",
      properties: { approve: { type: "boolean", title: "Send this message" } },
      required: ["approve"],
    });
    expect((await logOf(olga, session))[1]).toMatchObject({
      confirmed: true,
      payload: { amount: 5 },
    });
    // Neither a retry nor an invalid message troubles the person.
    expect((await client.echo(PAYMENT, reply.body.payload, meta)).seq).toBe(2);
    expect((await client.echo(PAYMENT, {})).error.code).toBe("SCHEMA_VALIDATION_FAILED");
    expect(onElicit).toHaveBeenCalledTimes(1);
    await client.close();
  });

  test("the question follows its message to a named session", async () => {
    const query = `session_name=${unique("job")}`;
    const client = await connect(alice, {
      name: null,
      query,
      onElicit: () => ({ action: "accept" }),
    });
    const { session, meta } = await client.echo(PAYMENT, { amount: 5 });
    expect(meta["echo-mcp/confirmed"]).toBe(true);
    expect((await getJson(olga, `/api/sessions/${session}`)).name).toBe(query.split("=")[1]);
    await client.close();
  });

  test.each(["decline", "cancel", "unsupported"])("%s appends nothing", async (action) => {
    const client = await connect(
      alice,
      action === "unsupported" ? {} : { onElicit: () => ({ action }) },
    );
    const text = JSON.stringify({ schema_id: PAYMENT, payload: { amount: 5 } });
    const { result, error } = await client.ask("tools/call", { name: "echo" }, text);
    const isProtocolError = transport === "stateless-http" && action === "unsupported";
    const envelope = isProtocolError ? error.data : result.structuredContent;
    expect(envelope.error.code).toBe("NOT_CONFIRMED");
    expect((await client.echo(ANY, 0)).seq).toBe(1);
    await client.close();
  });

  test("an accept approves unless its field says otherwise", async () => {
    const contents = [{ approve: false }, { approve: "no" }, { approve: true }, {}, undefined];
    const answers = contents.map((content) => ({ action: "accept", content }));
    answers.push({ action: "decline", content: { approve: true } });
    const client = await connect(alice, { onElicit: () => answers.shift() });
    const outcomes = [];
    while (answers.length > 0) {
      const { seq, error } = await client.echo(PAYMENT, { amount: 5 });
      outcomes.push(seq ?? error.code);
    }
    expect(outcomes).toEqual(["NOT_CONFIRMED", "NOT_CONFIRMED", 1, 2, 3, "NOT_CONFIRMED"]);
    await client.close();
  });

  test("overlapping questions each get their own answer", async () => {
    const onElicit = async ({ message }) => {
      const isOdd = /[135]}/.test(message);
      await scheduler.wait(isOdd ? 60 : 10);
      return { action: isOdd ? "accept" : "decline" };
    };
    const client = await connect(alice, { onElicit });
    const replies = await Promise.all(
      [1, 2, 3, 4, 5].map((amount) => client.echo(PAYMENT, { amount })),
    );
    expect(replies.map(({ body }) => body.payload?.amount)).toEqual([
      1,
      undefined,
      3,
      undefined,
      5,
    ]);
    await client.close();
  });
});

test("over SSE, the answer to a question that was lost in a restart still ends its call", async () => {
  const reader = events(await request(alice, "/sse")).getReader();
  const { data: endpoint } = (await reader.read()).value;
  const answer = {
    jsonrpc: "2.0",
    id: "confirm:earlier.token:number:7",
    result: { action: "accept" },
  };
  await post(alice, endpoint, JSON.stringify(answer));
  const { id, result } = JSON.parse((await reader.read()).value.data);
  expect([id, result.structuredContent.error.code]).toEqual([7, "NOT_CONFIRMED"]);
  await reader.cancel();
});

describe("a pushed question", () => {
  async function ask() {
    const client = await streamableClient(alice, { onElicit: () => {} });
    const response = await client.send(
      echoText(7, `{"schema_id":"${PAYMENT}","payload":{"amount":1}}`),
    );
    const reader = events(response).getReader();
    const next = async () => JSON.parse((await reader.read()).value.data);
    const question = await next();
    const accept = (id = question.id) =>
      client.send(JSON.stringify({ jsonrpc: "2.0", id, result: { action: "accept" } }));
    const refusal = async () => (await next()).result.structuredContent.error;
    return { client, accept, refusal };
  }

  test("times out, and a late approval counts for nothing", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const { client, accept, refusal } = await ask();
    await runInDurableObject(
      objectOf(client.id),
      () => void vi.advanceTimersByTime(ANSWER_TIMEOUT_MS),
    );
    vi.useRealTimers();
    expect(await refusal()).toMatchObject({
      code: "NOT_CONFIRMED",
      message: expect.stringContaining("in time"),
    });
    expect((await accept()).status).toBe(202);
    expect(await logOf(alice, client.id)).toEqual([]);
  });

  test("ends when its call is cancelled, and ignores an answer to another question", async () => {
    const { client, accept, refusal } = await ask();
    await accept("confirm:other:number:7");
    await client.send(
      '{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":7}}',
    );
    expect((await refusal()).code).toBe("NOT_CONFIRMED");
    expect(await logOf(alice, client.id)).toEqual([]);
  });

  test("ends with its session", async () => {
    const { client, refusal } = await ask();
    await request(alice, "/mcp", { method: "DELETE", headers: { "Mcp-Session-Id": client.id } });
    expect((await refusal()).code).toBe("NOT_CONFIRMED");
  });
});

test("on 2026-07-28, an approval holds once, for one payload, in one session, for a while", async () => {
  const options = { onElicit: () => {}, manual: true };
  const [client, other] = [await modernClient(alice, options), await modernClient(alice, options)];
  const call = async (who, amount, requestState) => {
    const params = {
      name: "echo",
      requestState,
      inputResponses: { confirm: { action: "accept" } },
    };
    const text = JSON.stringify({ schema_id: PAYMENT, payload: { amount } });
    return (await who.ask("tools/call", params, text)).result;
  };
  const state = async () => (await call(client, 1)).requestState;
  const code = (result) => result.structuredContent.error?.code;

  expect((await call(client, 1)).resultType).toBe("input_required");
  expect(code(await call(client, 1, "made-up"))).toBe("NOT_CONFIRMED");
  expect(code(await call(client, 1000, await state()))).toBe("NOT_CONFIRMED");
  expect(code(await call(other, 1, await state()))).toBe("NOT_CONFIRMED");

  const { session } = await client.echo(ANY, 0);
  const approved = await state();
  await evict(objectOf(session));
  expect(code(await call(client, 1, approved))).toBeUndefined();
  expect(code(await call(client, 1, approved))).toBe("NOT_CONFIRMED");

  const stale = await state();
  vi.setSystemTime(Date.now() + 5 * 60_000);
  expect(code(await call(client, 1, stale))).toBe("NOT_CONFIRMED");
  expect(await logOf(alice, session)).toHaveLength(2);
});

test("on 2026-07-28, a client that cannot ask gets the error of that revision", async () => {
  const text = JSON.stringify({ schema_id: PAYMENT, payload: { amount: 1 } });
  const response = await post(
    alice,
    "/mcp",
    ...modernRequest("tools/call", { name: "echo" }, text),
  );
  const { id, error } = await response.json();
  expect([response.status, id, error.code]).toEqual([400, 1, -32021]);
  expect(error.data.requiredCapabilities).toEqual({ elicitation: { form: {} } });
});

test.each([undefined, null, {}, { other: { action: "accept" } }])(
  "on 2026-07-28, a retry whose inputResponses are %j is asked again",
  async (inputResponses) => {
    const client = await modernClient(alice, { onElicit: () => {}, manual: true });
    const text = JSON.stringify({ schema_id: PAYMENT, payload: { amount: 1 } });
    const call = async (more) =>
      (await client.ask("tools/call", { name: "echo", ...more }, text)).result;
    const again = await call({ requestState: (await call()).requestState, inputResponses });
    expect(again.resultType).toBe("input_required");
    const accept = { confirm: { action: "accept" } };
    const { _meta } = await call({ requestState: again.requestState, inputResponses: accept });
    expect(_meta["echo-mcp/seq"]).toBe(1);
  },
);
