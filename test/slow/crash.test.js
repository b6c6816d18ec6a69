import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { seeded } from "../support/random.js";
import { startServer } from "../support/server.js";
import { getJson, logOf, modernClient, streamableClient, upTo } from "../support/wire.js";

const KILLS = Number(process.env.CRASH_KILLS ?? 3);

test(`${KILLS} SIGKILLs under 16 writers lose and repeat nothing`, {
  timeout: 60_000 + KILLS * 30_000,
}, async ({ onTestFinished }) => {
  const server = await startServer({ env: { RATE_LIMIT: "0" } });
  let writing = true;
  onTestFinished(() => {
    writing = false;
    return server.stop();
  });
  const alice = { url: server.url, key: server.keys.alice };
  const sessions = await Promise.all(
    upTo(8).map((n) => (n % 2 ? streamableClient : modernClient)(alice)),
  );
  const acknowledged = [];
  let retries = 0;

  // Two writers to a session. Each repeats a message, with its key, until it is acknowledged.
  const writers = upTo(16).map(async (writer) => {
    for (let n = 1; writing; n++) {
      const payload = `${writer}/${n}`;
      const send = () =>
        sessions[writer % 8]
          .echo("__schemaless__", payload, { "echo-mcp/idempotency-key": payload })
          .catch(() => undefined);
      let reply = await send();
      for (let tries = 0; !reply && tries < 600; tries++, retries++)
        reply = await sleep(100).then(send);
      expect(reply.body).toMatchObject({ ok: true, payload });
      acknowledged.push({ session: reply.session, seq: reply.seq, payload });
    }
  });

  const random = seeded(20261220);
  for (const _ of upTo(KILLS)) {
    const before = acknowledged.length;
    await expect.poll(() => acknowledged.length, { timeout: 30_000 }).toBeGreaterThan(before + 32);
    await sleep(random.below(700));
    await server.restart({ signal: "SIGKILL" });
  }
  writing = false;
  await Promise.all(writers);

  expect(retries).toBeGreaterThanOrEqual(KILLS);
  const bySession = Map.groupBy(acknowledged, ({ session }) => session);
  expect(bySession.size).toBe(8);
  for (const [session, messages] of bySession) {
    const log = (await logOf(alice, session)).map(({ seq, payload }) => ({
      session,
      seq,
      payload,
    }));
    expect(log.map(({ seq }) => seq)).toEqual(upTo(messages.length));
    expect(log).toEqual(messages.toSorted((a, b) => a.seq - b.seq));
    for (const own of Map.groupBy(log, ({ payload }) => payload.split("/")[0]).values()) {
      expect(own.map(({ payload }) => Number(payload.split("/")[1]))).toEqual(upTo(own.length));
    }
  }
  const listed = async () =>
    (await getJson(alice, "/api/sessions")).sessions.reduce(
      (sum, row) => sum + row.message_count,
      0,
    );
  await expect.poll(listed, { timeout: 45_000, interval: 250 }).toBe(acknowledged.length);
});
