// What was granted to a credential ends with it, also in the middle of a request.
import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { logOf, post, postJson, request } from "../support/wire.js";
import { modernClient } from "./support/clients.js";
import { ANY, alice, erase, olga, unique } from "./support/front-door.js";
import { aroundCalls, outage } from "./support/outage.js";
import { iso, savedLog, send } from "./support/saved-logs.js";
import { HOUR, MINUTE } from "./support/time.js";

afterEach(() => vi.useRealTimers());

const inAMinute = () => ({ expires_at: iso(Date.now() + MINUTE) });

async function newKey(role, more) {
  const { id, secret } = await postJson(olga, "/api/keys", { name: unique("ana"), role, ...more });
  const revoke = () => request(olga, `/api/keys/${id}`, { method: "DELETE" });
  return { ...alice, key: secret, revoke };
}

test("a read token stops when the key that issued it expires", async () => {
  const issuer = await newKey("agent", inAMinute());
  const { session } = await (await modernClient(issuer)).echo(ANY, 1);
  const { token } = await postJson(issuer, `/api/sessions/${session}/read-tokens`);
  const read = () => request({ ...alice, key: token }, `/api/sessions/${session}`);
  expect((await read()).status).toBe(200);
  vi.setSystemTime(Date.now() + 2 * MINUTE);
  expect((await read()).status).toBe(401);
});

test("a key that is revoked while it holds back its body makes no successor", async () => {
  const operator = await newKey("operator");
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  const answer = post(operator, "/api/keys", readable);
  const write = (text) => writer.write(new TextEncoder().encode(text));
  await write('{"name":"heir",');
  await scheduler.wait(200);
  await operator.revoke();
  await write('"role":"operator"}');
  await writer.close();
  expect((await answer).status).toBe(401);
});

test("an export breaks off at the first page after its key has expired", async () => {
  const log = savedLog(4001);
  await send(log);
  const reader = await newKey("reader", inAMinute());
  aroundCalls(env.ECHO, (method, run) => {
    if (method === "messages") vi.setSystemTime(Date.now() + 2 * MINUTE);
    return run();
  });
  const response = await request(reader, `/api/sessions/${log.id}/export`);
  const pieces = [];
  // In workerd a broken body may read as one that has ended.
  await response.body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (text) => void pieces.push(text) }))
    .catch(() => {});
  expect(pieces.join("").trimEnd().split("\n")).toHaveLength(4000);
});

describe("a read token", () => {
  async function tokenOfNewLog() {
    const writer = await modernClient(alice);
    const { session } = await writer.echo(ANY, 1);
    const { token } = await postJson(alice, `/api/sessions/${session}/read-tokens`);
    const read = (query = "") =>
      request({ ...alice, key: token }, `/api/sessions/${session}/messages?${query}`);
    return { writer, session, read };
  }

  test("that has expired wakes no object", async () => {
    const { read } = await tokenOfNewLog();
    vi.setSystemTime(Date.now() + 2 * HOUR);
    const { failed } = outage("ECHO");
    expect([(await read()).status, failed]).toEqual([401, []]);
  });

  test.each([false, true])(
    "does not open a log that follows its own just after it was judged (named: %s)",
    async (namesLater) => {
      const { writer, session, read } = await tokenOfNewLog();
      vi.setSystemTime(Date.now() + MINUTE);
      aroundCalls(env.ECHO, async (method, run) => {
        const answer = await run();
        if (method !== "issuerOfReadToken") return answer;
        await erase(olga, session);
        await writer.echo(ANY, "later");
        return answer;
      });
      expect((await read(namesLater ? `created_at=${iso(Date.now())}` : "")).status).toBe(404);
      expect(await logOf(alice, session)).toMatchObject([{ payload: "later" }]);
    },
  );
});
