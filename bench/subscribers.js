// How soon a subscriber has a message, and what one costs while none comes.

import { setTimeout as sleep } from "node:timers/promises";
import { subscribe } from "../src/client/index.ts";
import { listen, SMALL, streamable } from "./support/callers.js";
import { interleaved, mapValues, progress, spread, timed, times } from "./support/measure.js";
import { billFrom, SLEEP_MS, total } from "./support/meter.js";
import { atMost } from "./support/report.js";
import { startMetered, startOurs, withServers } from "./support/servers.js";

const ROUNDS = 300;
/** A tail ends after a minute, so fresh ones serve each share of the rounds. */
const SHARES = 3;
/** For the tails to ask for more, before the next contender's turn. */
const REST_MS = 25;
const IDLE_MS = 65_000;

/** `deliver` gives the ms from the sending of an echo until each subscriber had its message. */
async function followed(server, count) {
  const { id, echo } = await streamable(server);
  await echo(SMALL);
  let seq = 1;
  const arrivals = [];
  const stops = await times(count, (n) =>
    listen(server, `/api/sessions/${id}/tail?after=1`, (event) => {
      if (Number(event.id) !== seq || !event.data.includes(SMALL)) {
        throw new Error(`A wrong event: ${event.data}`);
      }
      arrivals[n].resolve(performance.now());
    }),
  );
  async function deliver() {
    seq++;
    for (let n = 0; n < count; n++) arrivals[n] = Promise.withResolvers();
    const start = performance.now();
    const [, ...ends] = await Promise.all([echo(SMALL), ...arrivals.map(({ promise }) => promise)]);
    return ends.map((end) => end - start);
  }
  return { deliver, stops };
}

async function delivery(server) {
  const all = { lone_echo_round_trip: [], to_1_subscriber: [], to_100_subscribers: [] };
  for (let share = 0; share < SHARES; share++) {
    const lone = await streamable(server);
    const [one, many] = [await followed(server, 1), await followed(server, 100)];
    const contenders = mapValues(
      {
        lone_echo_round_trip: () => timed(() => lone.echo(SMALL)),
        to_1_subscriber: one.deliver,
        to_100_subscribers: many.deliver,
      },
      (run) => () => sleep(REST_MS).then(run),
    );
    await interleaved(contenders, 10);
    const results = await interleaved(contenders, ROUNDS / SHARES);
    for (const name of Object.keys(all)) all[name].push(...results[name].flat());
    for (const stop of [...one.stops, ...many.stops]) stop();
  }
  const figures = mapValues(all, spread);
  const usual = figures.lone_echo_round_trip.p50_ms;
  return mapValues(figures, (row) => ({ ...row, p50_vs_round_trip: row.p50_ms / usual }));
}

/** Through the client, which renews its stream. */
async function idleSubscriber(server) {
  const { id, echo } = await streamable(server);
  await echo(SMALL);
  const messages = subscribe({ url: server.url, token: server.key, session: id });
  const receives = async (seq) => {
    if ((await messages.next()).value?.seq !== seq) throw new Error(`No message ${seq}.`);
  };
  await receives(1);
  const second = receives(2);
  await sleep(SLEEP_MS);
  const woken = await billFrom(server);
  await Promise.all([echo(SMALL), second]);
  const object_slept = Object.keys((await woken()).wakes).some((name) => name.endsWith(id));

  const third = receives(3);
  await sleep(3000);
  const idle = await billFrom(server);
  await sleep(IDLE_MS - SLEEP_MS);
  const { wakes, requests, rows } = await idle();
  await Promise.all([echo(SMALL), third]);
  await messages.return();
  return {
    object_slept,
    wakes_a_minute: total(wakes),
    requests_a_minute: total(requests),
    rows_a_minute: total(rows),
  };
}

export function subscribers() {
  progress("Subscribers");
  return withServers({ busy: startOurs, quiet: startMetered }, async ({ busy, quiet }) => {
    const [echo_to_subscriber, idle_subscriber] = await Promise.all([
      delivery(busy),
      idleSubscriber(quiet),
    ]);
    const { p50_vs_round_trip } = echo_to_subscriber.to_1_subscriber;
    const targets = {
      "an echo's way to a subscriber, against its round trip": atMost(2, p50_vs_round_trip),
    };
    return { targets, echo_to_subscriber, idle_subscriber };
  });
}
