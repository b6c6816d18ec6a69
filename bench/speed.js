// Sessions that call as fast as they can, against the floor and stock, which have no authentication.

import { authorization, oauthTokens, register } from "../test/support/oauth.js";
import { ratio, throughput } from "./support/busy.js";
import { bare, listen, modern, payloadOf, SMALL, sse, streamable } from "./support/callers.js";
import { latencies, mapValues, median, percentile, progress } from "./support/measure.js";
import { atLeast, atMost } from "./support/report.js";
import { startCaller, startFloor, startOurs, startStock } from "./support/servers.js";

async function stockToken({ url }) {
  const flow = authorization(url, await register(url));
  const redirect = await fetch(flow.url, { redirect: "manual" });
  return (await flow.redeem(redirect.headers.get("Location"))).access_token;
}

async function tailed(target) {
  const session = await streamable(target);
  let seen = 0;
  const stop = await listen(target, `/api/sessions/${session.id}/tail`, ({ id }) => {
    if (Number(id) !== ++seen) throw new Error("A tail skipped or repeated a message.");
  });
  const close = () => {
    stop();
    if (seen === 0) throw new Error("A tail saw nothing.");
  };
  return { ...session, close };
}

async function loneCalls(openers, payloads, rounds) {
  const calls = {};
  const closers = [];
  for (const [name, open] of Object.entries(openers)) {
    const { echo, close } = await open();
    calls[name] = () => echo(payloads[name] ?? payloads.all);
    closers.push(close);
  }
  await latencies(calls, 5);
  const results = await latencies(calls, rounds);
  for (const close of closers) close?.();
  return results;
}

async function sessionWith(target, messages) {
  const session = await streamable(target);
  await session.fill(messages, SMALL);
  return session;
}

export async function speed() {
  const servers = [await startOurs(), await startStock(), await startFloor(), await startCaller()];
  try {
    return await compare(...servers);
  } finally {
    await Promise.all(servers.map(({ stop }) => stop()));
  }
}

async function compare(ours, stock, floor, caller) {
  const oursOauth = { url: ours.url, key: (await oauthTokens(ours.url, ours.key)).access_token };
  const stockOauth = { url: stock.url, key: await stockToken(stock) };
  const main = {
    floor: () => bare({ url: floor.url }),
    stock: () => streamable({ url: stock.url }, "/open/mcp"),
    http: () => streamable(ours),
  };
  const headline = { ...main, modern: () => modern(ours) };
  const transports = { sse: () => sse(ours), rpc: () => bare(caller) };
  const oauth = {
    http_oauth: () => streamable(oursOauth),
    stock_oauth: () => streamable(stockOauth),
  };
  const http_5_tails = (n) => (n < 5 ? tailed : streamable)(ours);

  progress("Calls a second");
  const first = await throughput(headline, { warmUps: 2, rounds: 7, ms: 2000 });
  const second = await throughput(
    { http: main.http, http_5_tails, ...transports, ...oauth },
    { warmUps: 1, rounds: 3, ms: 1000 },
  );
  progress("Lone calls");
  const lone = await loneCalls({ ...headline, ...transports, ...oauth }, { all: SMALL }, 300);
  progress("Large payloads");
  const sizes = { all: payloadOf(100_000), http_1mb: payloadOf(1_000_000) };
  const large = mapValues(await loneCalls({ ...main, http_1mb: main.http }, sizes, 20), median);
  progress("Opening sessions");
  const firstCall = (open) => async () => (await open()).echo(SMALL);
  const opening = await latencies(mapValues(headline, firstCall), 25);
  progress("A log of 100,000 messages");
  const ages = { late: () => sessionWith(ours, 100_000), early: main.http };
  const aged = mapValues(await loneCalls(ages, { all: SMALL }, 500), median);

  return {
    targets: {
      "calls a second on /mcp, against stock": atLeast(2, ratio(first.http, first.stock)),
      "calls a second on /mcp, against the floor": atLeast(0.87, ratio(first.http, first.floor)),
      "calls a second on MCP 2026-07-28, against the floor": atLeast(
        0.7,
        ratio(first.modern, first.floor),
      ),
      "an echo after 100,000 messages, against the first": atMost(1.15, aged.late / aged.early),
      "an echo of 1 MB, against one of 100 KB": atMost(12, large.http_1mb / large.http),
    },
    ratios: {
      oauth_vs_stock_oauth: ratio(second.http_oauth, second.stock_oauth),
      tails_vs_none: ratio(second.http_5_tails, second.http),
    },
    // SSE, RPC and OAuth have rounds of their own, so their rates do not compare with the rest.
    small_calls: mapValues({ ...first, ...second, http: first.http }, (rates, name) => ({
      per_second: median(rates),
      ...(lone[name] && { p50_ms: median(lone[name]), p99_ms: percentile(lone[name], 0.99) }),
    })),
    payload_100kb_p50_ms: large,
    open_and_first_echo_p50_ms: mapValues(opening, median),
  };
}
