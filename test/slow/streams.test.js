import { test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { ANY, follow, PATIENT, start } from "../e2e/following.js";
import { keys } from "../support/keys.js";
import { events, request, upTo } from "../support/wire.js";

test.concurrent("a tail ends by itself, and a rightful reader goes on with no gap or repeat", {
  timeout: 150_000,
}, async ({ expect, onTestFinished }) => {
  const { as, writer, base } = await start(onTestFinished);
  const seen = follow(as(keys.alice), `${base}/tail`, onTestFinished);
  let isOpen = true;
  const plain = Array.fromAsync(events(await request(as(keys.alice), `${base}/tail`))).finally(
    () => {
      isOpen = false;
    },
  );
  let sent = 1;
  for (let afterwards = 0; afterwards < 20 && sent < 1200; afterwards += Number(!isOpen)) {
    await writer.echo(ANY, ++sent);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  expect(isOpen).toBe(false);
  expect((await plain).length).toBeLessThan(sent);
  await expect.poll(() => seen, PATIENT).toEqual(upTo(sent));
});

test.concurrent("an idle SSE stream is kept alive", async ({ expect, onTestFinished }) => {
  const { as } = await start(onTestFinished);
  let text = "";
  for await (const chunk of (await request(as(keys.alice), "/sse")).body) {
    text += Buffer.from(chunk);
    if (text.includes("keep-alive")) break;
  }
  expect(text).toMatch(/^event: endpoint\n.*\n\n: keep-alive\n\n$/s);
});

test.concurrent("a revoked key's open streams close", async ({ expect, onTestFinished }) => {
  const { as, base } = await start(onTestFinished);
  const operator = createClient({ url: as(keys.olga).url, token: keys.olga });
  const { id, secret } = await operator.createKey({ name: "alice", role: "agent" });
  const issued = await request(as(secret), `${base}/read-tokens`, { method: "POST" });
  const streams = [
    await request(as(secret), "/sse"),
    await request(as(secret), `${base}/tail`),
    await request(as((await issued.json()).token), `${base}/tail`),
  ];
  await operator.revokeKey(id);
  for (const stream of streams) {
    const text = await stream.text();
    // Each ends at its first heartbeat, and not at the end of its lifetime.
    expect([stream.status, text]).toEqual([200, expect.not.stringMatching(/keep-alive|retry/)]);
  }
});
