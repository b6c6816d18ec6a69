// A search across real sessions, each of which is asleep when it is asked.

import { setTimeout as sleep } from "node:timers/promises";
import { keys } from "../test/support/keys.js";
import { echoText, upTo } from "../test/support/wire.js";
import { argumentsOf, getJson, SMALL, streamable } from "./support/callers.js";
import { mapAwaited, median, progress, timed, times, timesDuring } from "./support/measure.js";
import { billFrom, SLEEP_MS, settle, total } from "./support/meter.js";
import { atMost } from "./support/report.js";
import { startMetered, withServers } from "./support/servers.js";

const SIZES = { small: 100, large: 1000 };
const MESSAGES = 10;
/** One session in so many holds what is sought. */
const RARITY = 20;
const SOUGHT = JSON.stringify({ stage: "order 4711" });
const ROUNDS = 3;
const ECHO_GAP_MS = 20;

async function fill(server, count) {
  await times(10, async (lane) => {
    for (let n = lane; n < count; n += 10) {
      const payload = (id) => (id === 5 && n % RARITY === 0 ? SOUGHT : SMALL);
      const batch = `[${upTo(MESSAGES).map((id) => echoText(id, argumentsOf(payload(id))))}]`;
      const reply = await (await streamable(server)).post(batch);
      if (!reply.includes(`"echo-mcp/seq":${MESSAGES}`)) throw new Error("A log was not filled.");
    }
  });
  await settle(server);
}

async function wholeSearch(server, count) {
  const bill = await billFrom(server);
  const found = [];
  const pageEnds = [];
  let searched = 0;
  const start = performance.now();
  for (let cursor = ""; cursor !== null && pageEnds.length <= count; ) {
    const page = await getJson(server, `/api/search?q=order+4711&user=olga&cursor=${cursor}`);
    pageEnds.push(performance.now() - start);
    if (page.unanswered.length > 0) throw new Error(`No answer from ${page.unanswered}.`);
    found.push(...page.messages.map(({ session }) => session));
    searched += page.searched;
    cursor = page.next_cursor;
  }
  if (searched !== count || found.length !== count / RARITY || new Set(found).size < found.length) {
    throw new Error(`The search found ${found.length} in ${searched} sessions.`);
  }
  const { wakes, rows } = await bill();
  const woken = Object.keys(wakes).filter((name) => name.startsWith("session")).length;
  if (woken < count) throw new Error(`Only ${woken} of ${count} sessions were asleep.`);
  return { first: pageEnds[0], whole: pageEnds.at(-1), pages: pageEnds.length, rows: total(rows) };
}

/** Another user's echoes, just before a search and while it runs. */
async function echoesBeside(server, count) {
  const { echo } = await streamable({ ...server, key: keys.bob });
  const call = () => echo(SMALL);
  await timed(call);
  const usual = await timesDuring(() => sleep(3000), call, ECHO_GAP_MS);
  const during = await timesDuring(() => wholeSearch(server, count), call, ECHO_GAP_MS);
  const [usual_p50_ms, p50_ms] = [median(usual.calls), median(during.calls)];
  const longest_ms = Math.max(...during.calls);
  return { usual_p50_ms, p50_ms, ratio: p50_ms / usual_p50_ms, longest_ms };
}

/** Putting a thousand objects to sleep takes the runtime a while. */
const allAsleep = () => sleep(SLEEP_MS + 3000);

async function measure(servers) {
  progress("Opening 1,100 sessions, and filing them");
  await mapAwaited(servers, (server, size) => fill(server, SIZES[size]));
  progress("Searching");
  const runs = { small: [], large: [] };
  for (let round = 0; round < ROUNDS; round++) {
    await allAsleep();
    for (const size of Object.keys(SIZES)) {
      runs[size].push(await wholeSearch(servers[size], SIZES[size]));
    }
  }
  const figures = (size) => {
    const typical = (name) => median(runs[size].map((run) => run[name]));
    return {
      sessions: SIZES[size],
      first_page_ms: typical("first"),
      whole_ms: typical("whole"),
      pages: typical("pages"),
      rows_written: Math.max(...runs[size].map(({ rows }) => rows)),
    };
  };
  const [small, large] = [figures("small"), figures("large")];
  await allAsleep();
  const echo_during_search = await echoesBeside(servers.large, SIZES.large);
  return {
    targets: {
      "a search's first page, against the whole search": atMost(
        0.1,
        large.first_page_ms / large.whole_ms,
      ),
      "a search of 1,000 sessions, against one of 100": atMost(12, large.whole_ms / small.whole_ms),
      "another user's echo during a search, against its usual time": atMost(
        2,
        echo_during_search.ratio,
      ),
    },
    search: { small, large },
    echo_during_search,
  };
}

export const search = () => withServers({ small: startMetered, large: startMetered }, measure);
