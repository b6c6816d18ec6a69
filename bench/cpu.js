// The CPU time of each kind of request, against the free plan's 10 ms. It needs Linux's /proc.
// The time is all of workerd's: the Worker, the objects, SQLite, and the stand-ins for KV and the
// network. Cloudflare counts less than that against a request.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { writeBackup } from "../test/support/backups.js";
import { oauthTokens } from "../test/support/oauth.js";
import { run } from "../test/support/run.js";
import { BIN } from "../test/support/server.js";
import { streamableClient } from "../test/support/wire.js";
import {
  getJson,
  modern,
  payloadOf,
  plainHttp,
  SCHEMA,
  SMALL,
  send,
  streamable,
} from "./support/callers.js";
import { JOB } from "./support/job.js";
import { median, progress } from "./support/measure.js";
import { withFolder } from "./support/programs.js";
import { atMost } from "./support/report.js";
import { startWithPages, withServers } from "./support/servers.js";
import { viewReader } from "./support/view.js";

const ROUNDS = 25;
/** A small team's list, and its longest log. */
const SESSIONS = 50;
const MESSAGES = 1000;

/** Gives a function that tells the ms of CPU that workerd spends during `work`. */
function cpuMeter() {
  const read = (pid, file) => readFileSync(`/proc/${pid}/${file}`, "utf8");
  const children = read(process.pid, `task/${process.pid}/children`).trim().split(" ");
  const workerd = children.find((pid) => read(pid, "comm").trim() === "workerd");
  const used = () => Number.parseInt(read(workerd, "schedstat"), 10) / 1e6;
  return async (work) => {
    const before = used();
    await work();
    return used() - before;
  };
}

async function requestsTo(server) {
  for (let n = 0; n < SESSIONS; n++) {
    const { echo } = await modern(server);
    for (const message of JOB) await echo(...message);
  }
  const long = await streamable(server);
  await long.fill(MESSAGES, SMALL);
  const log = `/api/sessions/${long.id}`;
  const { created_at } = await getJson(server, log);
  const { access_token } = await oauthTokens(server.url, server.key);
  const host = await streamableClient(server, { query: "tools=typed&view=live" });
  const echoing = async (opened, payload = SMALL) => (await opened).echo.bind(null, payload);
  const get = (path) => () => send(server, "GET", path);
  const calling = (tool, args, ok) => async () => {
    const { result } = await host.call(tool, JSON.stringify(args));
    if (result.structuredContent.ok !== ok) throw new Error(`${tool} gave a wrong result.`);
  };
  return {
    usual: {
      "GET /health": get("/health"),
      "opening a session, in two requests": () => streamable(server),
      "listing typed tools": () => host.ask("tools/list"),
      "an echo": await echoing(streamable(server)),
      "an echo on MCP 2026-07-28": await echoing(modern(server)),
      "an echo with an OAuth token": await echoing(streamable({ ...server, key: access_token })),
      "a refused echo": calling("echo", { schema_id: SCHEMA, payload: {} }, false),
      "POST /api/messages": await echoing(plainHttp(server)),
      "the view's page": await viewReader(server),
      "the view's read": calling("read_session", { session: long.id, created_at }, true),
      "the watch page": get(`/watch/${long.id}`),
      "the list": get("/api/sessions"),
      "the counts by state": get("/api/states"),
      "the counts of refusals": get("/api/faults"),
      "a page of messages": get(`${log}/messages`),
    },
    large: {
      "an echo of 100 KB": await echoing(streamable(server), payloadOf(100_000)),
      "a search of 50 sessions": get("/api/search?q=nowhere&schema_id=task-result-v1"),
      "an export of 1,000 messages": get(`${log}/export`),
    },
  };
}

/** The costliest request of the real `import`, which reaches the server through a proxy. */
async function importPart(server, cpuOf, folder) {
  const times = [];
  const proxy = createServer(async (request, response) => {
    const body = await text(request);
    const pass = async () => {
      const answer = await send(server, request.method, request.url, {}, body || undefined);
      response.setHeader("Content-Type", answer.headers["content-type"]).end(answer.text);
    };
    times.push(await cpuOf(pass));
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  writeBackup(folder, { count: 10 * MESSAGES });
  const env = { ECHO_URL: `http://127.0.0.1:${proxy.address().port}`, ECHO_KEY: server.key };
  const { code, stderr } = await run(process.execPath, [BIN, "import", folder], { env });
  proxy.close();
  if (code !== 0) throw new Error(stderr);
  return { most: Math.max(...times) };
}

async function measure({ server }) {
  const cpuOf = cpuMeter();
  const { usual, large } = await requestsTo(server);
  const cpu_ms = {};
  for (const [name, ask] of Object.entries({ ...usual, ...large })) {
    const times = [];
    while (times.length < ROUNDS) times.push(await cpuOf(ask));
    cpu_ms[name] = { p50: median(times), most: Math.max(...times) };
  }
  cpu_ms["a part of an import"] = await withFolder((folder) => importPart(server, cpuOf, folder));
  const costliest = Math.max(...Object.keys(usual).map((name) => cpu_ms[name].p50));
  return {
    targets: { "ms of CPU for the costliest usual request": atMost(10, costliest) },
    cpu_ms,
  };
}

export function cpu() {
  progress("The CPU time of each kind of request");
  return withServers({ server: startWithPages }, measure);
}
