import { authorization, oauthTokens, register } from "../test/support/oauth.js";
import { echoText, upTo } from "../test/support/wire.js";
import {
  argumentsOf,
  bare,
  listen,
  modern,
  payloadOf,
  SMALL,
  sse,
  streamable,
} from "./support/callers.js";
import {
  interleaved,
  latencies,
  mapValues,
  median,
  percentile,
  progress,
  rate,
  times,
} from "./support/measure.js";
import { startCaller, startFloor, startOurs, startStock } from "./support/servers.js";

const SESSIONS = 16;
const ROUNDS = 9;
const ROUND_MS = 1200;

async function stockToken({ url }) {
  const flow = authorization(url, await register(url));
  const redirect = await fetch(flow.url, { redirect: "manual" });
  return (await flow.redeem(redirect.headers.get("Location"))).access_token;
}

async function throughput(openers, ours) {
  const sessions = {};
  for (const [name, open] of Object.entries(openers)) sessions[name] = await times(SESSIONS, open);
  const run = (name) =>
    rate(
      sessions[name].map(
        ({ echo }) =>
          () =>
            echo(SMALL),
      ),
      ROUND_MS,
    );
  const contenders = mapValues(sessions, (_, name) => () => run(name));

  // The tails are open throughout, but only their own sessions' calls feed them.
  const tailed = sessions.http_5_tails.slice(0, 5);
  const seen = tailed.map(() => 0);
  const tails = await times(5, (n) =>
    listen(ours, `/api/sessions/${tailed[n].id}/tail`, ({ id }) => {
      if (Number(id) !== ++seen[n]) throw new Error("A tail skipped or repeated a message.");
    }),
  );
  await interleaved(contenders, 2);
  const rounds = await interleaved(contenders, ROUNDS);
  for (const close of [...tails, ...sessions.sse.map(({ close }) => close)]) close();
  if (seen.includes(0)) throw new Error("A tail saw nothing.");
  return rounds;
}

async function loneCalls(openers, payloads, rounds) {
  const calls = {};
  for (const [name, open] of Object.entries(openers)) {
    const { echo } = await open();
    calls[name] = () => echo(payloads[name] ?? payloads.all);
  }
  await latencies(calls, 10);
  return latencies(calls, rounds);
}

async function sessionWith(target, messages) {
  const session = await streamable(target);
  const batch = `[${upTo(100).map((id) => echoText(id, argumentsOf(SMALL)))}]`;
  let reply;
  for (let sent = 0; sent < messages; sent += 100) reply = await session.post(batch);
  if (!reply.includes(`"echo-mcp/seq":${messages}`)) throw new Error("The log was not filled.");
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
  const all = {
    ...main,
    modern: () => modern(ours),
    sse: () => sse(ours),
    rpc: () => bare(caller),
    http_oauth: () => streamable(oursOauth),
    stock_oauth: () => streamable(stockOauth),
  };

  progress("Calls a second");
  const rounds = await throughput({ ...all, http_5_tails: main.http }, ours);
  progress("Lone calls");
  const lone = await loneCalls(all, { all: SMALL }, 300);
  progress("Large payloads");
  const sizes = { all: payloadOf(100_000), http_1mb: payloadOf(1_000_000) };
  const large = mapValues(await loneCalls({ ...main, http_1mb: main.http }, sizes, 40), median);
  progress("Opening sessions");
  const firstCall = (open) => async () => (await open()).echo(SMALL);
  const opening = await latencies(mapValues({ ...main, modern: all.modern }, firstCall), 40);
  progress("A log of 100,000 messages");
  const ages = { late: () => sessionWith(ours, 100_000), early: main.http };
  const aged = mapValues(await loneCalls(ages, { all: SMALL }, 500), median);

  // Of neighbours in time, so that a slow spell of the machine cancels out.
  const ratio = (a, b) => median(rounds[a].map((value, round) => value / rounds[b][round]));
  return {
    ratios: {
      http_vs_stock: ratio("http", "stock"),
      http_vs_floor: ratio("http", "floor"),
      modern_vs_floor: ratio("modern", "floor"),
      late_vs_early: aged.late / aged.early,
      oauth_vs_stock_oauth: ratio("http_oauth", "stock_oauth"),
      tails_vs_none: ratio("http_5_tails", "http"),
      time_1mb_vs_100kb: large.http_1mb / large.http,
    },
    small_calls: mapValues(rounds, (rates, name) => ({
      per_second: median(rates),
      ...(lone[name] && { p50_ms: median(lone[name]), p99_ms: percentile(lone[name], 0.99) }),
    })),
    payload_100kb_p50_ms: large,
    open_and_first_echo_p50_ms: mapValues(opening, median),
  };
}
