// What one user's costliest requests do to the others: a search's hold, and a refused body's heap.

import { keys } from "../test/support/keys.js";
import { echoText, modernRequest } from "../test/support/wire.js";
import { argumentsOf, getJson, SMALL, send, streamable } from "./support/callers.js";
import { inspect } from "./support/inspector.js";
import { median, progress, timed, timesDuring } from "./support/measure.js";
import { atMost } from "./support/report.js";
import { startOurs, withServers } from "./support/servers.js";

const PAYLOADS = 15;
const zeros = (count) => "0".repeat(count);

/** Each log's repeated text, and what is sought in it. Nothing is ever found. */
const LOGS = {
  zeros: {
    text: zeros(1_000_000),
    queries: {
      "999 zeros, a one": `${zeros(999)}1`,
      "a one, 999 zeros": `1${zeros(999)}`,
      "a one amid 999 zeros": `${zeros(500)}1${zeros(499)}`,
      "15 zeros, a one": `${zeros(15)}1`,
      "5 zeros, a one": `${zeros(5)}1`,
      "a zero, a one, 14 zeros": `01${zeros(14)}`,
      "998 zeros, a quote, a one": `${zeros(998)}"1`,
    },
  },
  // The letters whose case is slowest to fold.
  sigmas: { text: "Σ".repeat(500_000), queries: { "999 sigmas, a one": `${"Σ".repeat(999)}1` } },
  dotted: { text: "İ".repeat(500_000), queries: { "999 dotted Is, a one": `${"İ".repeat(999)}1` } },
};

async function searches(server) {
  const other = await streamable({ ...server, key: keys.bob });
  const echo = () => other.echo(SMALL);
  const usual = [];
  while (usual.length < 300) usual.push(await timed(echo));
  const held = { "no search": { longest_echo_ms: Math.max(...usual.slice(100)) } };
  for (const { text, queries } of Object.values(LOGS)) {
    const log = await streamable(server);
    for (let n = 0; n < PAYLOADS; n++) await log.echo(JSON.stringify({ stage: text }));
    for (const [shape, q] of Object.entries(queries)) {
      for (const ignore_case of [false, true]) {
        const query = new URLSearchParams({ q, ignore_case });
        const search = async () => {
          const page = await getJson(server, `/api/sessions/${log.id}/messages?${query}`);
          if (page.messages.length > 0 || page.next_after !== null)
            throw new Error("A wrong page.");
        };
        const runs = [];
        while (runs.length < 3) runs.push(await timesDuring(search, echo));
        held[shape + (ignore_case ? ", any case" : "")] = {
          longest_echo_ms: Math.max(...runs.flatMap(({ calls }) => calls)),
          search_p50_ms: median(runs.map(({ ms }) => ms)),
        };
      }
    }
  }
  return held;
}

/**
 * The inspector cannot look in while a request runs. So this gives the heap before it, after a full
 * collection, and all that it allocated, collected or not: the peak is at most their sum.
 */
async function refusedBodies(server) {
  const objects = `[${"{},".repeat(Math.floor((4 * 1024 * 1024 - 1000) / 3))}{}]`;
  const { post } = await streamable(server);
  const [body, headers] = modernRequest("tools/call", { name: "echo" }, argumentsOf(objects));
  const ways = {
    in_a_session: () => post(echoText(1, argumentsOf(objects))),
    on_2026_07_28: async () => (await send(server, "POST", "/mcp", headers, body)).text,
    outside_the_payload: () => post(echoText(1, `{"other":${objects}}`)).catch(String),
  };
  const inspector = await inspect(server);
  const heap = {};
  for (const [name, refuse] of Object.entries(ways)) {
    const before = await inspector.heldMb();
    const allocated = await inspector.allocatedMb(async () => {
      const reply = await refuse();
      if (!reply.includes("over the limit")) throw new Error(`${name}: ${reply.slice(0, 500)}`);
    });
    const after_uncollected = await inspector.usedMb();
    heap[name] = { before, allocated, after_uncollected, peak_at_most: before + allocated };
  }
  inspector.close();
  return heap;
}

export function worstCases() {
  const starters = { plain: startOurs, inspected: () => startOurs({ inspectorPort: 0 }) };
  return withServers(starters, async ({ plain, inspected }) => {
    progress("The worst searches");
    const echo_during_worst_search = await searches(plain);
    progress("Refusing 4 MiB of tiny objects");
    const waits = Object.values(echo_during_worst_search).map((row) => row.longest_echo_ms);
    const targets = {
      "ms that an echo waits for the worst search": atMost(100, Math.max(...waits)),
    };
    return { targets, echo_during_worst_search, refusal_heap_mb: await refusedBodies(inspected) };
  });
}
