// Reads and drives the meter of a server that has one.
import { setTimeout as sleep } from "node:timers/promises";
import { getJson } from "./callers.js";
import { mapValues, sum } from "./measure.js";

export const HOUR_MS = 60 * 60_000;
export const DAY_MS = 24 * HOUR_MS;

/** Longer than an object stays awake after its last timer. */
export const SLEEP_MS = 13_000;

export const meter = (server, ...route) => getJson(server, `/meter/${route.join("/")}`);

export const total = (account) => sum(Object.values(account));

/** Gives a function that tells what has been billed since this call. */
export async function billFrom(server) {
  const before = await meter(server, "ledger");
  return async () =>
    mapValues(await meter(server, "ledger"), (account, title) =>
      Object.fromEntries(
        Object.entries(account)
          .map(([name, count]) => [name, count - (before[title][name] ?? 0)])
          .filter(([, count]) => count > 0),
      ),
    );
}

/** Waits until no alarm is due within `ms`. */
export async function alarmsRung(server, ms) {
  const deadline = Date.now() + ms + 120_000;
  while ((await meter(server, "alarms")).some((dueIn) => dueIn < ms)) {
    if (Date.now() > deadline) throw new Error("The alarms do not come to rest.");
    await sleep(500);
  }
}

/** Puts the server's clock forward, and gives the bill for the alarms that fell due. */
export async function skip(server, ms) {
  await meter(server, "skip", Math.ceil(ms));
  const bill = await billFrom(server);
  await alarmsRung(server, 10_000);
  return bill();
}

/** Brings about the upkeep that follows the sessions' last messages. */
export async function settle(server) {
  for (let round = 0; round < 3; round++) {
    await alarmsRung(server, 10_000);
    const soon = (await meter(server, "alarms")).filter((dueIn) => dueIn < HOUR_MS);
    if (soon.length === 0) return;
    await skip(server, Math.max(...soon));
  }
  throw new Error("The sessions do not settle.");
}

/** Waits until no timer is pending and no alarm is due, and the bill has stopped growing. */
async function cameToRest(server) {
  const deadline = Date.now() + 60_000;
  for (let before; Date.now() < deadline; await sleep(50)) {
    const activity = await meter(server, "activity");
    if (!activity.isBusy && activity.billed === before) return;
    before = activity.isBusy ? undefined : activity.billed;
  }
  throw new Error("The server does not come to rest.");
}

/** Puts the clock forward to `time`, with a stop for each alarm on the way. */
export async function passUntil(server, time) {
  do await cameToRest(server);
  while (!(await meter(server, "jump", time)));
  await cameToRest(server);
}
