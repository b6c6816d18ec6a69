import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { run } from "../e2e/cli/run.js";
import { ANY, EXACT, PATIENT, STAGE } from "../e2e/client/support.js";
import { seeded } from "../support/random.js";
import { ROOT, startServer } from "../support/server.js";
import {
  getJson,
  modernClient,
  postJson,
  request,
  sseClient,
  streamableClient,
} from "../support/wire.js";

const env = { RETENTION_DAYS: "0", RATE_LIMIT: "0" };
const as = (server, user) => ({ url: server.url, key: server.keys[user] });

const ODD = [EXACT, '"a\\u2028\\u0085\\ud800\\u00e9\\/"', "-0.0", "1.0E+2", '"[1, 2]"', "null"];
const NAMES = ["fixture", "job", "Job", "調査 ../x", "a\u2028\ud800"];

/** Sessions of every kind, which emit, are refused, end, reopen and are erased at random. */
async function live(server, seed) {
  const { below, pick } = seeded(seed);
  const texts = await fc.sample(fc.json({ stringUnit: "binary", maxDepth: 4 }), {
    seed,
    numRuns: 60,
  });
  const large = JSON.stringify("\u0085".repeat(500_000));
  const onElicit = () => ({ action: "accept" });
  for (let n = 0; n < 14; n++) {
    const user = as(server, pick(["alice", "bob"]));
    const connect = [streamableClient, sseClient, modernClient][n % 3];
    const client = await connect(user, { onElicit, name: null });
    const name = below(2) ? pick(NAMES) : undefined;
    const meta = { "echo-mcp/session-name": name };
    const echo = (id, text) => client.call("echo", `{"schema_id":"${id}","payload":${text}}`, meta);
    if (name) await postJson(user, "/api/sessions", { name, reopen: true });
    const steps = [
      () => echo(ANY, pick(texts)),
      () => echo(ANY, pick(texts)),
      () => echo(ANY, pick(ODD)),
      () => echo(STAGE, '{"stage":"plan"}'),
      () => echo(STAGE, '{"stge":1}'),
      () => echo("payment-v1", '{"amount":19.99}'),
    ];
    let id;
    // The last log takes several parts, and its lines are thrice the size of their payloads.
    if (n === 13) for (const _ of [1, 2]) await echo(ANY, large);
    for (let left = below(8); left > 0; left--) id = (await pick(steps)()).session ?? id;
    const fate = below(5);
    if (id && fate === 0) await postJson(user, `/api/sessions/${id}/end`);
    if (id && fate === 1 && n < 13 && name !== "fixture") {
      await request(as(server, "olga"), `/api/sessions/${id}`, { method: "DELETE" });
    }
    await client.close();
  }
}

/** The list, once it has caught up with each of its sessions. */
async function settledList(server) {
  const olga = as(server, "olga");
  let sessions;
  const isSettled = async () => {
    ({ sessions } = await getJson(olga, "/api/sessions?limit=1000"));
    const details = await Promise.all(
      sessions.map(({ id }) => getJson(olga, `/api/sessions/${id}`)),
    );
    expect(details).toMatchObject(sessions);
    return true;
  };
  await expect.poll(isSettled, PATIENT).toBe(true);
  return sessions;
}

/** Every answer that must be the same, as text. */
async function answersOf(server, sessions) {
  const paths = [
    ...["", "order=created", "refused=true", "user=bob", "transport=sse", "name_prefix=j"].map(
      (query) => `/api/sessions?limit=1000&${query}`,
    ),
    ...["q=plan", "q=KEYED&ignore_case=true", "schema_id=payment-v1", "q=%22"].map(
      (query) => `/api/search?limit=1000&${query}`,
    ),
    ...sessions.flatMap(({ id }) =>
      ["", "/export", "/export?format=csv", "/timeline"].map(
        (rest) => `/api/sessions/${id}${rest}`,
      ),
    ),
  ];
  const answers = {};
  for (const user of ["olga", "alice"]) {
    for (const path of paths) {
      const text = await (await request(as(server, user), path)).text();
      answers[`${user} ${path}`] = text
        // How many sessions a search must ask depends on how lately each was active.
        .replace(/"searched":\d+,"total":\d+/, "")
        // An empty session's day counts from its import.
        .replace(/(?<="log_bytes":0,)"expires_at":"[^"]+"/, "");
    }
  }
  return answers;
}

const filesIn = (dir) =>
  Object.fromEntries(readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), "utf8")]));

test.for([
  { format: 1, seed: 20_261 },
  { format: 2, seed: 77_003 },
])(
  "a server with logs of format $format, imported into an empty one, answers the same (seed $seed)",
  { timeout: 180_000 },
  async ({ format, seed }, { onTestFinished }) => {
    const schemas = join(ROOT, "test/fixtures/catalog");
    // The new server lacks a schema of the old one.
    const [old, fresh] = await Promise.all([startServer({ env, schemas }), startServer({ env })]);
    onTestFinished(() => Promise.all([old.stop(), fresh.stop()]));
    await old.kill();
    rmSync(old.data, { recursive: true });
    cpSync(join(ROOT, `test/fixtures/format-${format}/data`), old.data, { recursive: true });
    await old.restart();
    await live(old, Number(process.env.SEED ?? seed));
    const sessions = await settledList(old);
    const before = await answersOf(old, sessions);
    expect(sessions.length).toBeGreaterThan(5);

    const [first, second] = [join(old.folder, "backup"), join(fresh.folder, "backup")];
    expect((await run(old, ["export", "--dir", first])).code).toBe(0);
    const imported = await run(fresh, ["import", first, "--json"]);
    expect(JSON.parse(imported.stdout)).toMatchObject({ imported: sessions.length, skipped: [] });
    await expect.poll(() => settledList(fresh), PATIENT).toEqual(sessions);
    expect(await answersOf(fresh, sessions)).toEqual(before);

    const again = await run(fresh, ["import", first, "--json"]);
    expect(JSON.parse(again.stdout)).toMatchObject({ imported: 0, unchanged: sessions.length });
    expect((await run(fresh, ["export", "--dir", second])).code).toBe(0);
    expect(filesIn(second)).toEqual(filesIn(first));
  },
);
