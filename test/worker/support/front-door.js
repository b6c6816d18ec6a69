import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env, exports } from "cloudflare:workers";
import { getAgentByName } from "agents";
import { expect, vi } from "vitest";
import { parseId } from "../../../src/platform/address.ts";
import { echoEmitter } from "../../../src/rpc.ts";
import { keys } from "../../support/keys.js";
import {
  clientOf,
  getJson,
  modernClient,
  request,
  sseClient,
  streamableClient,
} from "../../support/wire.js";

const target = (key) => ({
  url: "http://localhost",
  key,
  fetch: (url, init) => exports.default.fetch(url, init),
});

export const alice = target(keys.alice);
export const bob = target(keys.bob);
export const olga = target(keys.olga);

export const ANY = "__schemaless__";
export const STAGE = "zenlix-agent-stage-v1";

export const objectOf = (session) => env.ECHO.getByName(parseId(session).objectName);

export const directoryObject = () => env.DIRECTORY.getByName("directory");

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const alarmOf = (session) =>
  runInDurableObject(objectOf(session), (_, { storage }) => storage.getAlarm());

/** Resets the session's object, which loses its memory and its timers. */
export const crash = (session) =>
  runInDurableObject(objectOf(session), async (_, ctx) => {
    await ctx.storage.sync();
    ctx.abort("crash");
  }).catch(() => {});

/** Rings the session's alarm as if it were `time`. */
export async function wakeAt(time, session) {
  vi.setSystemTime(time);
  await runDurableObjectAlarm(objectOf(session));
}

export const erase = (who, session) =>
  request(who, `/api/sessions/${session}`, { method: "DELETE" });

export const unique = (word) => `${word}-${crypto.randomUUID().slice(0, 8)}`;

export const sqlIn = (stub, query, ...values) =>
  runInDurableObject(stub, (_, { storage }) => storage.sql.exec(query, ...values).toArray());

/** The runtime's own start with an underscore. */
export const tablesOf = async (session) =>
  (await sqlIn(objectOf(session), "SELECT name FROM sqlite_master WHERE type = 'table'"))
    .map(({ name }) => name)
    .filter((name) => !name.startsWith("_"));

export const listedIds = async (who, query = "") =>
  (await getJson(who, `/api/sessions?limit=1000&${query}`)).sessions.map(({ id }) => id);

export const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 100 });

/** Gives a function that runs its argument inside one new agent. */
export async function newAgent(name = crypto.randomUUID()) {
  const stub = await getAgentByName(env.CALLER, name);
  return (work) => runInDurableObject(stub, work);
}

/** A real agent, behind the same face as the wire clients. Options go through `echoEmitter`. */
export async function rpcClient(_target, options = {}) {
  const { onElicit, name, query, props = { user: "alice" } } = options;
  const inAgent = await newAgent();
  const { id } = await inAgent(async (agent) => {
    if (onElicit)
      agent.mcp.configureElicitationHandlers({ form: async ({ params }) => onElicit(params) });
    if (query) {
      const { session_name, schemas, ...rest } = Object.fromEntries(new URLSearchParams(query));
      const chosen = { ...props, ...rest, name: session_name, schemas: schemas?.split(",") };
      return { id: await echoEmitter(agent, env.ECHO, chosen).connect() };
    }
    return agent.addMcpServer(name ?? crypto.randomUUID(), env.ECHO, props ? { props } : undefined);
  });
  const send = (method, params) =>
    inAgent(({ mcp }) =>
      mcp.mcpConnections[id].client.request({ method, params }).then(
        (result) => JSON.stringify({ result }),
        ({ code, message }) => JSON.stringify({ error: { code, message } }),
      ),
    );
  return clientOf(
    (method, params, text) =>
      send(method, { ...params, ...(text && { arguments: JSON.parse(text) }) }),
    {
      inAgent,
      serverId: id,
      echoValue: async (payload) => {
        const params = { name: "echo", arguments: { schema_id: ANY, payload } };
        return JSON.parse(await send("tools/call", params)).result.structuredContent;
      },
    },
  );
}

export const TRANSPORTS = [
  ["streamable-http", streamableClient],
  ["sse", sseClient],
  ["stateless-http", modernClient],
  ["rpc", rpcClient],
];
