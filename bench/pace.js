// What a session costs over its whole life, at a model's pace.

import { bare, getJson, streamable } from "./support/callers.js";
import { mapAwaited, mapValues, median, progress, sum, timesDuring } from "./support/measure.js";
import {
  alarmsRung,
  billFrom,
  DAY_MS,
  HOUR_MS,
  meter,
  settle,
  skip,
  total,
} from "./support/meter.js";
import { ECHOES, emitAtPace, GAP_MS, SESSIONS } from "./support/paced.js";
import { atMost } from "./support/report.js";
import { startFloor, startMetered, startOurs, startStock, withServers } from "./support/servers.js";

const RETENTION_DAYS = 30;
/** As the console's list of sessions polls. */
const POLL_MS = 2000;

const ours = (open, more) => ({ start: startMetered, open, echoes: ECHOES, ...more });

/** Each has a server, and so a directory and a bill, of its own. */
const WORKLOADS = {
  floor: { start: () => startFloor("metered-floor"), open: bare, echoes: ECHOES },
  stock: {
    start: () => startStock("metered-stock"),
    open: (server) => streamable(server, "/open/mcp"),
    echoes: ECHOES,
  },
  plain: ours((server) => streamable(server)),
  list_open: ours((server) => streamable(server)),
  named_by_url: ours((server, name) => streamable(server, `/mcp?session_name=${name}`)),
  named_by_argument: ours((server, name) => streamable(server, "/mcp?naming=model", name)),
  one_message: ours((server) => streamable(server), { echoes: 1 }),
};

/** The same three with no meter, whose own work would count in their times. */
const TIMED = {
  timed_floor: { ...WORKLOADS.floor, start: startFloor },
  timed_stock: { ...WORKLOADS.stock, start: startStock },
  timed_plain: { ...WORKLOADS.plain, start: startOurs },
};

const ALL = { ...WORKLOADS, ...TIMED };

/**
 * A session that lasts into the directory's next ten minutes writes more. About a quarter of real
 * ones do, so the clock is set for that: the step comes when a quarter have sent their first echo.
 */
function alignClock(server) {
  const step = 10 * 60_000;
  return meter(server, "skip", step - ((Date.now() + GAP_MS / 4) % step));
}

async function assertSlept(server, name) {
  const { wakes } = await meter(server, "ledger");
  const counts = Object.entries(wakes).filter(([object]) => object.startsWith("session"));
  if (counts.length >= SESSIONS && counts.every(([, n]) => n >= WORKLOADS[name].echoes)) return;
  throw new Error(`${name}: an object stayed awake between echoes: ${counts.map(([, n]) => n)}`);
}

async function assertListed(server, name, count) {
  if (WORKLOADS[name].start !== startMetered) return;
  const { sessions } = await getJson(server, "/api/sessions");
  const whole = sessions.filter(({ message_count }) => message_count === WORKLOADS[name].echoes);
  if (sessions.length === count && whole.length === count) return;
  throw new Error(`${name}: ${sessions.length} are listed, ${whole.length} whole, not ${count}.`);
}

const rowsOf = (kind, { rows }) =>
  sum(Object.entries(rows).map(([label, count]) => (label.startsWith(kind) ? count : 0)));

async function measure(servers) {
  const each = (work) => mapAwaited(WORKLOADS, (_, name) => work(servers[name], name));
  // The directory's tables are made once for a deployment, and belong on no session's bill.
  await each((server, name) => assertListed(server, name, 0));
  const bills = await each(billFrom);
  let runs;
  async function work() {
    progress("Echoes at a model's pace");
    await each(alignClock);
    runs = await emitAtPace(ALL, servers);
    await each(assertSlept);
    progress("The upkeep that trails them");
    await each(process.argv.includes("--real-time") ? (one) => alarmsRung(one, HOUR_MS) : settle);
  }
  await timesDuring(work, () => getJson(servers.list_open, "/api/sessions"), POLL_MS);
  const active = await mapAwaited(bills, (bill) => bill());
  await each((server, name) => assertListed(server, name, SESSIONS));
  const bytes = await each((server) => meter(server, "bytes"));
  progress("Two idle days, and the end of retention");
  const firstDay = await each((server) => skip(server, DAY_MS + HOUR_MS));
  const day = await each((server) => skip(server, DAY_MS + HOUR_MS));
  const rest = RETENTION_DAYS * DAY_MS - 2 * (DAY_MS + HOUR_MS);
  const erasure = await each((server) => skip(server, rest));
  await each((server, name) => assertListed(server, name, 0));

  const perSession = (account) => total(account) / SESSIONS;
  const wholeLife = (name) =>
    sum([active, firstDay, erasure].map((bill) => perSession(bill[name].rows))) +
    (RETENTION_DAYS - 2) * perSession(day[name].rows);
  const figures = mapValues(WORKLOADS, ({ echoes }, name) => ({
    rows_per_echo: perSession(active[name].rows) / echoes,
    rows_per_echo_whole_life: wholeLife(name) / echoes,
    requests_per_echo: perSession(active[name].requests) / echoes,
    kib_per_session: sum(bytes[name]) / SESSIONS / 1024,
  }));
  const p50 = (times) => (name) => median(runs[name][times]);
  const [asleep, opening] = [p50("waking"), p50("opening")];
  const extraRows = (name) => figures[name].rows_per_echo - figures.plain.rows_per_echo;
  const itemized = (bill) => mapValues(bill.rows, (rows) => rows / SESSIONS);
  return {
    targets: {
      "rows for an echo, over a session's whole life": atMost(
        4.5,
        figures.plain.rows_per_echo_whole_life,
      ),
      "an echo to a sleeping session, against the floor": atMost(
        1.25,
        asleep("timed_plain") / asleep("timed_floor"),
      ),
      "opening a session and its first echo, against stock": atMost(
        0.75,
        opening("timed_plain") / opening("timed_stock"),
      ),
    },
    pace: figures,
    pace_p50_ms: mapValues(TIMED, (_, name) => ({
      asleep: asleep(name),
      open_and_first_echo: opening(name),
    })),
    pace_ratios: {
      asleep_vs_stock: asleep("timed_plain") / asleep("timed_stock"),
      named_vs_plain: asleep("named_by_url") / asleep("plain"),
      extra_rows_named_by_url: extraRows("named_by_url"),
      extra_rows_named_by_argument: extraRows("named_by_argument"),
    },
    rows_per_session: mapValues(WORKLOADS, (_, name) => ({
      until_settled: perSession(active[name].rows),
      first_idle_day: perSession(firstDay[name].rows),
      later_idle_day: perSession(day[name].rows),
      erasure: perSession(erasure[name].rows),
      dropped_by_delete_all: perSession(firstDay[name].dropped) + perSession(erasure[name].dropped),
    })),
    // The directory's own alarm is one row a day, however many sessions there are.
    rows_of_an_idle_day: {
      each_session: rowsOf("session", day.plain) / SESSIONS,
      the_directory: rowsOf("directory", day.plain),
    },
    requests_per_session: mapValues(WORKLOADS, (_, name) =>
      mapValues(
        { until_settled: active, first_idle_day: firstDay, later_idle_day: day, erasure },
        (bill) => perSession(bill[name].requests),
      ),
    ),
    ...(process.argv.includes("--statements") && {
      ...Object.fromEntries(
        Object.keys(WORKLOADS).flatMap((name) => [
          [`rows_of_${name}`, itemized(active[name])],
          [`requests_of_${name}`, mapValues(active[name].requests, (count) => count / SESSIONS)],
        ]),
      ),
      rows_of_an_erasure: itemized(erasure.plain),
    }),
  };
}

export const pace = () =>
  withServers(
    mapValues(ALL, ({ start }) => start),
    measure,
  );
