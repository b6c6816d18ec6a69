// Whether reading costs the same in a large store as in a small one. Two servers, read in turn.
import { setTimeout as sleep } from "node:timers/promises";
import { request } from "../test/support/wire.js";
import { getJson, SMALL, streamable } from "./support/callers.js";
import { fillDirectory, SESSION_GAP_MS } from "./support/fill.js";
import { inspect } from "./support/inspector.js";
import { latencies, mapValues, median, progress } from "./support/measure.js";
import { DAY_MS, HOUR_MS, meter, SLEEP_MS } from "./support/meter.js";
import { startFilled, withServers } from "./support/servers.js";

/** Both stores have this many sessions of the last day, beside their older ones. */
const TODAY = 1000;

async function filled(server, sessions, messages) {
  progress(`Storing ${sessions} sessions and ${messages} messages`);
  const { id, echo } = await streamable(server);
  await echo(SMALL);
  await fillDirectory(server, sessions, 0);
  await fillDirectory(server, TODAY, Date.now() - 12 * HOUR_MS);
  await meter(server, "fill-log", id, messages);
  await sleep(SLEEP_MS);
  const log = `/api/sessions/${id}`;
  const get = (path) => getJson(server, path);
  const { time } = (await get(`${log}/messages?after=${messages / 2}&limit=1`)).messages[0];
  const middle = new Date((sessions / 2) * SESSION_GAP_MS).toISOString();
  const { next_cursor } = await get(`/api/sessions?until=${middle}`);
  const pages = {
    sessions_first: "/api/sessions?limit=100",
    sessions_by_cursor: `/api/sessions?limit=100&cursor=${next_cursor}`,
    sessions_by_user: `/api/sessions?limit=100&user=user-3&until=${middle}`,
    sessions_by_transport: "/api/sessions?limit=100&transport=sse",
    sessions_by_name: `/api/sessions?limit=100&name=job-3&until=${middle}`,
    sessions_with_refusals: `/api/sessions?limit=100&refused=true&until=${middle}`,
    messages_first: `${log}/messages`,
    messages_middle: `${log}/messages?after=${messages / 2}`,
    messages_last: `${log}/messages?before=${messages + 1}`,
    messages_by_time: `${log}/messages?since=${time}`,
  };
  async function read(name) {
    const page = await get(pages[name]);
    if ((page.sessions ?? page.messages).length !== 100) throw new Error(`${name} is not full.`);
  }
  async function overview() {
    const { faults, schemas } = await get(
      `/api/faults?since=${new Date(Date.now() - DAY_MS).toJSON()}`,
    );
    if (faults[0].sessions === TODAY / 10 && schemas[0].accepted > TODAY) return;
    throw new Error("The overview is wrong.");
  }
  return { server, log, messages, pages, read, overview };
}

/** The most that the isolate holds at five points of an export, while its reader stalls. */
async function exportPeak({ server, log, messages }) {
  const inspector = await inspect(server);
  const held = [];
  let lines = 0;
  for await (const chunk of (await request(server, `${log}/export`)).body) {
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
    if (lines < (held.length * messages) / 5 || held.length === 5) continue;
    await sleep(1000);
    held.push(await inspector.heldMb());
  }
  inspector.close();
  if (lines !== messages) throw new Error(`The export has ${lines} lines.`);
  return Math.max(...held);
}

const compared = (small, large) => ({ small, large, ratio: large / small });

async function measure(servers) {
  const [small, large] = await Promise.all([
    filled(servers.small, 10_000, 100_000),
    filled(servers.large, 100_000, 1_000_000),
  ]);
  async function inTurn(read) {
    const calls = mapValues({ small, large }, (store) => () => read(store));
    const p50 = mapValues(await latencies(calls, 200), median);
    return compared(p50.small, p50.large);
  }
  progress("Reading pages");
  const page_p50_ms = {};
  for (const name of Object.keys(small.pages)) {
    page_p50_ms[name] = await inTurn((store) => store.read(name));
  }
  page_p50_ms.overview_of_a_day = await inTurn((store) => store.overview());
  progress("Exporting");
  const export_heap_mb = compared(await exportPeak(small), await exportPeak(large));
  return { page_p50_ms, export_heap_mb };
}

export const reading = () => withServers({ small: startFilled, large: startFilled }, measure);
