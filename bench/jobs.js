// The rows that a job writes over its whole life: for its state, its labels and its patience.
// The clock jumps from one message or alarm to the next, and every object sleeps in between.
import { getJson, modern, send, streamable } from "./support/callers.js";
import { JOB } from "./support/job.js";
import { mapAwaited, mapValues, progress } from "./support/measure.js";
import { billFrom, DAY_MS, HOUR_MS, meter, passUntil, total } from "./support/meter.js";
import { GAP_MS } from "./support/paced.js";
import { startReceiver } from "./support/receiver.js";
import { atMost } from "./support/report.js";
import { startMetered, startRelease, withServers } from "./support/servers.js";

/** A job that lasts into the directory's next ten minutes writes more, so they start all over them. */
const STEP_MS = 10 * 60_000;
const STARTS_MS = [10_000, 160_000, 310_000, 460_000];
const SLOW_GAP_MS = 60_000;
const RETENTION_DAYS = 30;

const LABELS = "label=repo=shop&label=pr=12&label=agent=reviewer";
const LABEL_COUNT = LABELS.split("&").length;
const PATIENCE = "silent_after=300";

/** How a job reaches its session. Each gives `echo`, and perhaps `end`. */
const WAYS = {
  unnamed: (server, _, query) => streamable(server, `/mcp?${query}`),
  named: (server, name, query) => streamable(server, `/mcp?session_name=${name}&${query}`),
  no_connection: (server, name, query) => modern(server, `/mcp?${query}`, name),
  // As under `echo-mcp run`, with a host that speaks MCP 2026-07-28.
  async opened_and_ended(server, name, query) {
    const body = JSON.stringify({ name, reopen: true });
    const { id } = JSON.parse((await send(server, "POST", "/api/sessions", {}, body)).text);
    const { echo } = await modern(server, `/mcp?${query}`, name);
    return { echo, end: () => send(server, "POST", `/api/sessions/${id}/end`) };
  },
};

/** Each has a server, and so a clock and a bill, of its own. */
function workloadsWith({ settingsFor }) {
  const workloads = {};
  for (const way of Object.keys(WAYS)) {
    workloads[`${way}_release`] = { way, isRelease: true };
    workloads[way] = { way };
    workloads[`${way}_labels`] = { way, query: LABELS };
  }
  for (const [name, gap] of Object.entries({ webhook: GAP_MS, slow_webhook: SLOW_GAP_MS })) {
    workloads[name] = { way: "named", gap, settings: settingsFor(name) };
    const patient = `${name}_patience`;
    workloads[patient] = { way: "named", gap, settings: settingsFor(patient), query: PATIENCE };
  }
  return workloads;
}

async function assertListed(server, { isRelease, query }) {
  const { sessions } = await getJson(server, "/api/sessions");
  const isRight = ({ message_count, state, labels, silent_after }) =>
    message_count === JOB.length &&
    (isRelease ||
      (state === "success" &&
        Object.keys(labels).length === (query === LABELS ? LABEL_COUNT : 0) &&
        (silent_after !== null) === (query === PATIENCE)));
  if (sessions.filter(isRight).length === STARTS_MS.length) return;
  throw new Error(`The jobs are listed wrongly: ${JSON.stringify(sessions)}`);
}

/** The rows of one job, by statement. */
async function rowsOf(server, workload) {
  const { way, query = "", gap = GAP_MS } = workload;
  // The directory's tables are made once for a deployment, and belong on no job's bill.
  await getJson(server, "/api/sessions");
  const bill = await billFrom(server);
  const begin = Math.ceil((await meter(server, "now")) / STEP_MS) * STEP_MS;
  // After its last message a host still writes its answer, so the end is a step of its own.
  const steps = STARTS_MS.flatMap((start, job) =>
    [...JOB, undefined].map((message, n) => ({ at: begin + start + n * gap, job, message })),
  ).sort((one, other) => one.at - other.at);
  const sessions = [];
  for (const { at, job, message } of steps) {
    await passUntil(server, at);
    sessions[job] ??= await WAYS[way](server, `job-${job}`, query);
    await (message ? sessions[job].echo(...message) : sessions[job].end?.());
  }
  await passUntil(server, begin + HOUR_MS);
  await assertListed(server, workload);
  await passUntil(server, begin + (RETENTION_DAYS + 1) * DAY_MS);
  if ((await getJson(server, "/api/sessions")).sessions.length > 0) {
    throw new Error("A job has outlived its retention.");
  }
  // The directory's daily alarm rings however many jobs there are.
  const { "directory: setAlarm": _, ...rows } = (await bill()).rows;
  return mapValues(rows, (count) => count / STARTS_MS.length);
}

function figuresOf(bills) {
  const rows = mapValues(bills, total);
  const byWay = mapValues(WAYS, (_, way) => ({
    release: rows[`${way}_release`],
    ours: rows[way],
    further: rows[way] - rows[`${way}_release`],
    for_each_label: (rows[`${way}_labels`] - rows[way]) / LABEL_COUNT,
  }));
  const byPace = mapValues({ "16 s apart": "webhook", "60 s apart": "slow_webhook" }, (name) => ({
    no_patience: rows[name],
    patience: rows[`${name}_patience`],
    for_each_message: (rows[`${name}_patience`] - rows[name]) / JOB.length,
  }));
  const most = (table, column) => Math.max(...Object.values(table).map((row) => row[column]));
  return {
    targets: {
      "further rows for a job, against the release": atMost(3, most(byWay, "further")),
      "rows for an echo of a named job with no connection": atMost(
        4.5,
        rows.no_connection / JOB.length,
      ),
      "further rows for each label": atMost(4, most(byWay, "for_each_label")),
      "further rows for a message, with a patience and the webhook": atMost(
        0.3,
        most(byPace, "for_each_message"),
      ),
    },
    rows_of_a_job: byWay,
    rows_of_a_job_with_the_webhook: byPace,
    ...(process.argv.includes("--statements") &&
      Object.fromEntries(Object.entries(bills).map(([name, bill]) => [`rows_of_${name}`, bill]))),
  };
}

export async function jobs() {
  progress("The rows of a job");
  const receiver = await startReceiver();
  const workloads = workloadsWith(receiver);
  const starters = mapValues(
    workloads,
    ({ isRelease, settings }) =>
      () =>
        isRelease ? startRelease("metered") : startMetered({ settings }),
  );
  try {
    const bills = await withServers(starters, (servers) =>
      mapAwaited(workloads, (workload, name) => rowsOf(servers[name], workload)),
    );
    for (const [name, events] of Object.entries(receiver.heard)) {
      if (events.length === STARTS_MS.length * JOB.length) continue;
      throw new Error(`${name}: the receiver got ${events.length} events.`);
    }
    return figuresOf(bills);
  } finally {
    receiver.stop();
  }
}
