// Letting time pass, and what must and must not happen meanwhile.
import { DIRECTORY } from "../model/freshness.js";
import { DAY, HOUR, MINUTE, SECOND } from "../model/time.js";
import { FLAGS } from "../troubles.js";
import { check } from "../violation.js";
import { echo } from "./echoes.js";
import { details } from "./log-reads.js";
import { hangUp } from "./routes.js";

/** No step but a long wait takes longer, so no log expires during one. */
const LONGEST_STEP = 30 * MINUTE;
/** In the second five minutes of an outage. A constant retry makes many times more. */
const MOST_LATE_CALLS = 12;
/** A try at the webhook can bring two more reports, for its alarm and its result, of 3 calls each. */
const CALLS_PER_TRY = 6;

/** Each is near a time that the server or the contract goes by. */
const PAUSES = [50, 500, 3001, 3001, 3001, 11 * SECOND, 15_001, 65 * SECOND, 5 * MINUTE + 1];

export const pause = (sim) => sim.world.wait(sim.random.pick(PAUSES));

export async function sleep(sim) {
  sim.world.command("sleep");
  await sim.world.wait(1);
}

/** Streams have a heartbeat, which would make a day slow. */
function closeStreams(sim) {
  for (const tail of sim.tails) tail.close();
  for (const client of sim.connections) if (client.transport === "sse") hangUp(sim, client);
}

/** Waits for `ms`, and then for as long as any log is about to expire or may have done so. */
export async function passTime(sim, ms) {
  const { world, model } = sim;
  const expiringBy = (time) => model.kept.filter((log) => log.expiry.from < time + LONGEST_STEP);
  if (ms === 0 && expiringBy(world.now).length === 0) return;
  closeStreams(sim);
  sim.troubles.mendDirectory();
  let until = world.now + ms;
  for (let last; last !== until; ) {
    last = until;
    until = Math.max(until, ...expiringBy(until).map((log) => log.expiry.to + SECOND));
  }
  const expired = expiringBy(until);
  await world.wait(until - world.now);
  for (const log of expired) model.erase(log, log.expiry);
  await sim.troubles.calm();
  for (const log of expired.slice(-5)) await details(sim, log, "olga");
}

/** A log that is left alone wakes only to expire. */
export async function idle(sim, ms = sim.random.pick([2 * HOUR, 13 * HOUR, DAY + HOUR])) {
  await passTime(sim, LONGEST_STEP);
  const isLeftAlone = (log) => log.messages.length > 0 && !sim.receiver?.expects(log);
  const quiet = sim.model.kept.filter(isLeftAlone);
  const notes = await sim.watch(() => passTime(sim, ms));
  const woken = new Set(notes.filter(({ type }) => type === "wake").map(({ object }) => object));
  const restless = quiet.filter((log) => !log.erased && woken.has(log.objectName));
  const ids = restless.map(({ id }) => id);
  check(ids.length === 0, "idle-wake", `${ids.length} idle sessions woke.`, ids);
}

const callsDirectory = ({ type, object }) => type === "call" && object === DIRECTORY;

/** Sessions must call a directory that stays out less and less often. */
export async function overload(sim, flags = sim.random.pick(Object.values(FLAGS))) {
  sim.troubles.failDirectory(flags);
  const early = await sim.watch(async () => {
    for (let count = 0; count < 4; count++) await echo(sim);
    closeStreams(sim);
    await sim.world.wait(5 * MINUTE);
  });
  // A session that first wakes later, as for its webhook, starts with the short waits.
  const callers = new Set(early.filter(callsDirectory).map(({ caller }) => caller));
  const since = sim.world.now - MINUTE;
  const notes = await sim.watch(() => sim.world.wait(5 * MINUTE));
  const calls = notes.filter((note) => callsDirectory(note) && callers.has(note.caller));
  for (const [caller, { length }] of Map.groupBy(calls, (call) => call.caller)) {
    const text = `${caller} called the failing directory ${length} times in 5 minutes.`;
    const tries = sim.receiver?.triesSince(since, caller) ?? 0;
    check(length <= MOST_LATE_CALLS + tries * CALLS_PER_TRY, "back-off", text);
  }
  sim.troubles.mendDirectory();
}
