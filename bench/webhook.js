// What the webhook costs: when it is off, when it delivers, and when its receiver is down.

import { getJson, SMALL, streamable } from "./support/callers.js";
import { latencies, mapAwaited, mapValues, median, progress } from "./support/measure.js";
import { alarmsRung, billFrom, DAY_MS, meter, settle, skip, total } from "./support/meter.js";
import { ECHOES, emitAtPace, SESSIONS } from "./support/paced.js";
import { startReceiver } from "./support/receiver.js";
import { atMost } from "./support/report.js";
import { startMetered, startVariant, withServers } from "./support/servers.js";

const METERED = ["no_outbox", "off", "on"];
const TIMED = ["timed_no_outbox", "timed_off", "timed_on", "timed_silent"];

const startersFor = ({ settingsFor }) => ({
  no_outbox: () => startMetered({ worker: "metered-no-outbox" }),
  off: () => startMetered(),
  on: () => startMetered({ settings: settingsFor("on") }),
  down: () => startMetered({ settings: settingsFor("down") }),
  timed_no_outbox: () => startVariant({ worker: "no-outbox" }),
  timed_off: () => startVariant({}),
  timed_on: () => startVariant({ settings: settingsFor("timed_on") }),
  timed_silent: () => startVariant({ settings: settingsFor("silent") }),
});

const forEach = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));

/** The directory's tables are made once for a deployment, and belong on no session's bill. */
const freshBill = (server) => getJson(server, "/api/sessions").then(() => billFrom(server));

/** A session that notes in `sentAt`, under its id, when it sends each echo. */
async function noting(server, sentAt) {
  const { id, echo } = await streamable(server);
  sentAt[id] = [];
  return {
    echo(...message) {
      sentAt[id].push(performance.now());
      return echo(...message);
    },
  };
}

async function atPace(servers, { heard }) {
  const bills = await mapAwaited(
    forEach(METERED, (name) => servers[name]),
    freshBill,
  );
  const sentAt = {};
  const workload = { open: (server) => noting(server, sentAt), echoes: ECHOES };
  const runs = await emitAtPace(
    forEach([...METERED, ...TIMED], () => workload),
    servers,
  );
  const rows = await mapAwaited(bills, async (bill, name) => {
    await settle(servers[name]);
    return mapValues((await bill()).rows, (count) => count / (SESSIONS * ECHOES));
  });
  if ([heard.on, heard.timed_on].some(({ length }) => length !== SESSIONS * ECHOES)) {
    throw new Error(`The receiver got ${heard.on.length} and ${heard.timed_on.length} messages.`);
  }
  const delays = heard.timed_on
    .filter(({ seq }) => seq > 1)
    .map(({ session, seq, at }) => at - sentAt[session][seq - 1]);
  return { rows, p50: forEach(TIMED, (name) => median(runs[name].waking)), delays };
}

/** One echo after another, which keeps the objects awake. */
async function awake(servers) {
  const names = TIMED.filter((name) => name !== "timed_on");
  const sessions = await mapAwaited(
    forEach(names, (name) => servers[name]),
    (server) => streamable(server),
  );
  const calls = mapValues(sessions, ({ echo }) => echo.bind(null, SMALL));
  await latencies(calls, 300);
  return mapValues(await latencies(calls, 1500), median);
}

/** All rows of one session, from its opening, while the clock goes from alarm to alarm. */
async function downForADay(server, { heard }) {
  const bill = await freshBill(server);
  await (await streamable(server)).echo(SMALL);
  const start = Date.now();
  for (let skipped = 0; ; ) {
    await alarmsRung(server, 10_000);
    const next = Math.min(...(await meter(server, "alarms")));
    skipped += next;
    if (Date.now() - start + skipped > DAY_MS) break;
    await skip(server, next);
  }
  if (heard.down.length < 10) throw new Error(`Only ${heard.down.length} tries came in a day.`);
  return (await bill()).rows;
}

async function measure(servers, receiver) {
  progress("The webhook at a model's pace, and with its receiver down for a day");
  const [{ rows, p50, delays }, down] = await Promise.all([
    atPace(servers, receiver),
    downForADay(servers.down, receiver),
  ]);
  progress("The webhook with sessions that are awake");
  const busy = await awake(servers);
  const against = (name, other) => ({
    at_pace: p50[name] / p50[other],
    awake: busy[name] / busy[other],
  });
  return {
    targets: {
      "further rows for an echo with the webhook off": atMost(
        0,
        +(total(rows.off) - total(rows.no_outbox)).toFixed(1),
      ),
      "further rows for a delivered message": atMost(2, total(rows.on) - total(rows.off)),
      "rows of a session whose receiver is down for a day": atMost(60, total(down)),
      "an echo's way to the receiver, against its round trip": atMost(
        3,
        median(delays) / p50.timed_on,
      ),
      // At a model's pace this flatters us: the waiting request keeps the object from sleeping.
      "an echo whose receiver never answers, against none": atMost(
        1.1,
        busy.timed_silent / busy.timed_off,
      ),
    },
    webhook_rows: {
      per_echo_with_no_webhook_code: total(rows.no_outbox),
      per_echo_when_off: total(rows.off),
      tries_in_a_day_down: receiver.heard.down.length,
    },
    webhook_p50_ratios: {
      off_vs_no_webhook_code: against("timed_off", "timed_no_outbox"),
      silent_receiver_vs_off: against("timed_silent", "timed_off"),
    },
    ...(process.argv.includes("--statements") && {
      rows_per_echo_off: rows.off,
      rows_per_echo_on: rows.on,
      rows_of_a_day_down: down,
    }),
  };
}

export async function webhook() {
  const receiver = await startReceiver();
  try {
    return await withServers(startersFor(receiver), (servers) => measure(servers, receiver));
  } finally {
    receiver.stop();
  }
}
