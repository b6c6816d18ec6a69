// The metered product, with quick ways to fill its storage and to load its directory.
import product from "../../src/index.ts";
import { parseId } from "../../src/platform/address.ts";
import { meteredWorker } from "./meter/index.js";
import { EchoAgent, SessionDirectory } from "./metered.js";

export { EchoAgent, SessionDirectory };

const SCHEMA = "zenlix-agent-stage-v1";
const OPERATOR = { user: "bench", role: "operator" };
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

/** Files sessions of one message, `gap` ms apart. One in ten has had a refusal. */
SessionDirectory.prototype.fill = async function (count, from, gap) {
  await this.list(OPERATOR, { limit: 1 });
  this.ctx.storage.sql.exec(
    `${SERIES} INSERT INTO sessions (id, user, client, transport, name, created_at, last_message_at,
        last_activity_at, message_count, rejection_count, tally, period)
      SELECT 'h' || hex(randomblob(20)), 'user-' || (i % 20), 'bench',
        iif(i % 7, 'streamable-http', 'sse'), iif(i % 2, 'job-' || (i % 50), NULL), t, t, t, 1,
        i % 10 = 0, iif(i % 10, ?3, ?4), t / 600000
      FROM (SELECT i, CAST(?5 + i * ?6 AS INT) AS t FROM n)`,
    1,
    count,
    tallyOf(1, false),
    tallyOf(1, true),
    from,
    gap,
  );
};

const directory = (env) => env.DIRECTORY.getByName("directory");

const ROUTES = {
  async "fill-log"(env, id, count) {
    await env.ECHO.getByName(parseId(id).objectName).fill(Number(count));
    return true;
  },

  async "fill-directory"(env, count, from, gap) {
    await directory(env).fill(Number(count), Number(from), Number(gap));
    return true;
  },

  /** Reports as sessions would, one call each. A number and `since` together name a session. */
  async report(env, first, count, since, messages, state) {
    const [created_at, message_count] = [Number(since), Number(messages)];
    const tally = tallyOf(message_count, false);
    const report = { tally, settled: state === "filed", listed_since: created_at };
    const summaryOf = (n) => ({
      id: `h${(Math.imul(n, 0x9e3779b1) >>> 0).toString(16)}${since}`.padEnd(40, "-"),
      user: `reporter-${n % 20}`,
      client: "bench",
      transport: "streamable-http",
      name: null,
      created_at,
      last_message_at: created_at + message_count,
      last_activity_at: created_at + message_count,
      ended_at: null,
      message_count,
      rejection_count: 0,
    });
    let next = 0;
    const lane = async () => {
      while (next < Number(count))
        await directory(env).put(summaryOf(Number(first) + next++), report);
    };
    await Promise.all(Array.from({ length: LANES }, lane));
    return true;
  },
};

export default meteredWorker(product, "ECHO", ROUTES);
