// How many reports a second the one directory takes, with 100,000 sessions filed.
import { getJson } from "./support/callers.js";
import { fillDirectory } from "./support/fill.js";
import { mapValues, median, progress, timed } from "./support/measure.js";
import { billFrom, meter, total } from "./support/meter.js";
import { startFilled, withServers } from "./support/servers.js";

const SESSIONS = 1000;
/** workerd runs no timers during one request's unbroken calls, so those are kept short. */
const BATCH = 100;
const ROUNDS = 3;

/** A session's reports in order: its count of messages, and its state. */
const STEPS = {
  first_listing: [1, "unfiled"],
  news: [2, "unfiled"],
  filing: [3, "filed"],
};

async function measure({ server }) {
  await fillDirectory(server, 100_000, 0);
  const runs = mapValues(STEPS, () => []);
  for (let round = 0; round < ROUNDS; round++) {
    const since = Date.now();
    for (const [name, [messages, state]] of Object.entries(STEPS)) {
      const bill = await billFrom(server);
      const ms = await timed(async () => {
        for (let first = 0; first < SESSIONS; first += BATCH) {
          await meter(server, "report", first, BATCH, since, messages, state);
        }
      });
      runs[name].push({ ms, rows: total((await bill()).rows) });
      const { schemas } = await getJson(server, `/api/faults?since=${new Date(since).toJSON()}`);
      if (schemas[0].accepted !== SESSIONS * messages) throw new Error(`${name}: news was lost.`);
    }
  }
  return {
    directory_updates: mapValues(runs, (all) => ({
      per_second: (SESSIONS * 1000) / median(all.map(({ ms }) => ms)),
      rows_each: median(all.map(({ rows }) => rows)) / SESSIONS,
    })),
  };
}

export function updates() {
  progress("The directory's updates");
  return withServers({ server: startFilled }, measure);
}
