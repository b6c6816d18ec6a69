// Whether the operator's list costs the same with 100,000 sessions as with 10,000.
import { getJson } from "./support/callers.js";
import { fillDirectory } from "./support/fill.js";
import { latencies, mapAwaited, mapValues, median, progress } from "./support/measure.js";
import { DAY_MS, meter, passUntil } from "./support/meter.js";
import { atMost } from "./support/report.js";
import { startFilled, withServers } from "./support/servers.js";

const SIZES = { small: 10_000, large: 100_000 };
/** One session in 1,000 matches each of these. See workers/filled.js. */
const FILTERS = { by_state: "state=failed", by_label: "label=team=rare" };
/** All the matches of the small store, so that both stores give a page of one length. */
const EQUAL_PAGE = 10;
const CONSOLE_PAGE = 50;
/** As many jobs are running in either store. */
const RUNNING = 20;

async function fill(server, count) {
  await fillDirectory(server, count, Date.now() - 30 * DAY_MS);
  await meter(server, "fill-directory", 0, RUNNING, Date.now() - 120_000, 1000, "running");
}

async function pageTimes(servers, filter, limit) {
  const read = (server, size) => async () => {
    const { sessions } = await getJson(server, `/api/sessions?${filter}&limit=${limit}`);
    if (sessions.length === Math.min(limit, SIZES[size] / 1000)) return;
    throw new Error(`${filter} found ${sessions.length} sessions.`);
  };
  const { small, large } = mapValues(await latencies(mapValues(servers, read), 200), median);
  return { small, large, ratio: large / small };
}

/** What the console asks, again and again. The counts are of all states, whichever is chosen. */
async function refresh(server, filter) {
  await getJson(server, `/api/sessions?limit=${CONSOLE_PAGE}&${filter}`);
  await getJson(server, `/api/states?${filter.startsWith("state") ? "" : filter}`);
}

/** An idle console asks so seldom that the directory sleeps in between. */
async function rowsRead(server, filter, gapMs) {
  await refresh(server, filter);
  if (gapMs) await passUntil(server, (await meter(server, "now")) + gapMs);
  await meter(server, "watch-reads");
  await refresh(server, filter);
  return meter(server, "rows-read");
}

async function measure(servers) {
  progress("Storing 110,000 sessions");
  await mapAwaited(servers, (server, size) => fill(server, SIZES[size]));
  progress("The list");
  const [pages, reads] = [{}, {}];
  for (const [name, filter] of Object.entries(FILTERS)) {
    pages[name] = await pageTimes(servers, filter, EQUAL_PAGE);
    pages[`${name}, up to ${CONSOLE_PAGE}`] = await pageTimes(servers, filter, CONSOLE_PAGE);
  }
  for (const [name, filter] of Object.entries({ all: "", ...FILTERS })) {
    for (const [when, gapMs] of Object.entries({ awake: 0, asleep: 30_000 })) {
      reads[`${name}, ${when}`] = await mapAwaited(servers, (one) => rowsRead(one, filter, gapMs));
    }
  }
  const growth = ({ small, large }) => large / small;
  return {
    targets: {
      "a page by state, 100,000 sessions against 10,000": atMost(1.5, pages.by_state.ratio),
      "a page by label, 100,000 sessions against 10,000": atMost(1.5, pages.by_label.ratio),
      "rows read by an idle list, 100,000 sessions against 10,000": atMost(
        1,
        Math.max(growth(reads["all, awake"]), growth(reads["all, asleep"])),
      ),
    },
    filtered_page_p50_ms: pages,
    rows_read_by_a_refresh: reads,
  };
}

export const list = () => withServers({ small: startFilled, large: startFilled }, measure);
