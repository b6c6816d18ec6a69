// The metered product, with quick ways to fill its storage and to load its directory.
import product from "../../src/index.ts";
import { parseId } from "../../src/platform/address.ts";
import { meteredWorker } from "./meter/index.js";
import { EchoAgent, SessionDirectory } from "./metered.js";

export { EchoAgent, SessionDirectory };

const SCHEMA = "zenlix-agent-stage-v1";
const LANES = 16;

const SERIES =
  "WITH RECURSIVE n(i) AS (SELECT CAST(?1 AS INT) UNION ALL SELECT i + 1 FROM n WHERE i < ?2)";

const FAULT = { schema_id: SCHEMA, code: "SCHEMA_VALIDATION_FAILED", path: "/stage", count: 1 };

const tallyOf = (accepted, isRefused) =>
  JSON.stringify({
    accepted: [[SCHEMA, accepted]],
    refused: isRefused ? [[SCHEMA, 1]] : [],
    faults: isRefused ? [{ ...FAULT, clients: ["bench"], last_seen: 1 }] : [],
  });

/** Copies the first message until there are `count`. The session finds them when it next wakes. */
EchoAgent.prototype.fill = function (count) {
  this.ctx.storage.sql.exec(
    `${SERIES} INSERT INTO messages (seq, time, schema_id, confirmed, log_bytes, payload)
      SELECT i, time + i / 100, schema_id, confirmed, log_bytes * i, payload
      FROM n, (SELECT * FROM messages WHERE seq = 1)`,
    2,
    count,
  );
};

/** A session of one message, with the fields that `more` and `job` do not give. */
const summaryOf = (id, time, more, job) => ({
  id: `h${id}`.padEnd(40, "-"),
  client: "bench",
  transport: "streamable-http",
  name: null,
  created_at: time,
  last_message_at: time,
  last_activity_at: time,
  ended_at: null,
  message_count: 1,
  rejection_count: 0,
  ...more,
  job: {
    state: "running",
    outcome: null,
    headline: "Run the tests",
    silent_at: time + 1_800_000,
    run_after: 0,
    labels: {},
    silent_after: null,
    reopened_at: null,
    ...job,
  },
});

/** Files sessions `gap` ms apart. One in ten has had a refusal. One in 1,000 has failed, and one has a rare label. */
SessionDirectory.prototype.fill = async function (first, count, from, gap, isRunning) {
  for (let n = first + 1; n <= first + count; n++) {
    const [time, isRefused] = [from + n * gap, n % 10 === 0];
    const more = {
      user: `user-${n % 20}`,
      transport: n % 7 ? "streamable-http" : "sse",
      name: n % 2 ? `job-${n % 50}` : null,
      rejection_count: Number(isRefused),
    };
    const outcome = n % 1000 === 500 ? "failed" : "success";
    const labels = { team: n % 1000 === 250 ? "rare" : `team-${n % 5}` };
    const job = { labels, ...(!isRunning && { state: outcome, outcome }) };
    const report = { tally: tallyOf(1, isRefused), settled: true, listed_since: time };
    await this.put(summaryOf(crypto.randomUUID(), time, more, job), report);
  }
};

const directory = (env) => env.DIRECTORY.getByName("directory");

const ROUTES = {
  async "fill-log"(env, id, count) {
    await env.ECHO.getByName(parseId(id).objectName).fill(Number(count));
    return true;
  },

  async "fill-directory"(env, first, count, from, gap, state) {
    await directory(env).fill(...[first, count, from, gap].map(Number), state === "running");
    return true;
  },

  /** Reports as sessions would, one call each. A number and `since` together name a session. */
  async report(env, first, count, since, messages, state) {
    const [created_at, message_count] = [Number(since), Number(messages)];
    const tally = tallyOf(message_count, false);
    const report = { tally, settled: state === "filed", listed_since: created_at };
    const summaryAt = (n) =>
      summaryOf(`${(Math.imul(n, 0x9e3779b1) >>> 0).toString(16)}${since}`, created_at, {
        user: `reporter-${n % 20}`,
        last_message_at: created_at + message_count,
        last_activity_at: created_at + message_count,
        message_count,
      });
    let next = 0;
    const lane = async () => {
      while (next < Number(count))
        await directory(env).put(summaryAt(Number(first) + next++), report);
    };
    await Promise.all(Array.from({ length: LANES }, lane));
    return true;
  },
};

export default meteredWorker(product, "ECHO", ROUTES);
