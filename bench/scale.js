// Whether reading costs the same in a large store as in a small one. Two servers, read in turn.
import { setTimeout as sleep } from "node:timers/promises";
import { request } from "../test/support/wire.js";
import { SMALL, send, streamable } from "./support/callers.js";
import { inspect } from "./support/inspector.js";
import { latencies, mapValues, median, progress } from "./support/measure.js";
import { report } from "./support/report.js";
import { startMetered } from "./support/servers.js";

async function filled(sessions, messages) {
  progress(`Storing ${sessions} sessions and ${messages} messages`);
  const server = await startMetered();
  const { id, echo } = await streamable(server);
  await echo(SMALL);
  await request(server, `/fill/directory/${sessions}`).then((response) => response.json());
  await request(server, `/fill/${id}/${messages}`).then((response) => response.json());
  const log = `/api/sessions/${id}`;
  const get = async (path) => JSON.parse((await send(server, "GET", path)).text);
  const { time } = (await get(`${log}/messages?after=${messages / 2}&limit=1`)).messages[0];
  const middle = new Date(sessions / 2).toISOString();
  const { next_cursor } = await get(`/api/sessions?until=${middle}`);
  const pages = {
    sessions_first: "/api/sessions?limit=100",
    sessions_by_cursor: `/api/sessions?limit=100&cursor=${next_cursor}`,
    sessions_by_user: `/api/sessions?limit=100&user=user-3&until=${middle}`,
    sessions_by_transport: "/api/sessions?limit=100&transport=sse",
    messages_first: `${log}/messages`,
    messages_middle: `${log}/messages?after=${messages / 2}`,
    messages_last: `${log}/messages?before=${messages + 1}`,
    messages_by_time: `${log}/messages?since=${time}`,
  };
  async function read(name) {
    const page = await get(pages[name]);
    if ((page.sessions ?? page.messages).length !== 100) throw new Error(`${name} is not full.`);
  }
  return { server, log, messages, pages, read };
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

const [small, large] = [await filled(10_000, 100_000), await filled(100_000, 1_000_000)];
try {
  progress("Reading pages");
  const page_p50_ms = {};
  for (const name of Object.keys(small.pages)) {
    const calls = mapValues({ small, large }, (store) => () => store.read(name));
    const p50 = mapValues(await latencies(calls, 200), median);
    page_p50_ms[name] = compared(p50.small, p50.large);
  }
  progress("Exporting");
  report({
    page_p50_ms,
    export_heap_mb: compared(await exportPeak(small), await exportPeak(large)),
  });
} finally {
  await Promise.all([small.server.stop(), large.server.stop()]);
}
