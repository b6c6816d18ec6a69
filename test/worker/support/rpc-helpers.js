import { env } from "cloudflare:workers";
import { echoEmitter, echoSession } from "../../../src/rpc.ts";
import { newAgent } from "./clients.js";
import { unique } from "./front-door.js";

/** Runs each of the helper's calls inside an agent of its own. */
export async function inAnAgent(options) {
  const inAgent = await newAgent();
  const emitter = await inAgent((agent) => echoEmitter(agent, env.ECHO, options));
  // An error keeps its class and fields only as a value.
  const inside =
    (name) =>
    async (...args) => {
      const [{ value, reason }] = await inAgent(() => Promise.allSettled([emitter[name](...args)]));
      if (reason) throw reason;
      return value;
    };
  return Object.fromEntries(Object.keys(emitter).map((name) => [name, inside(name)]));
}

export const HELPERS = [
  ["echoSession", async (options) => echoSession(env.ECHO, { name: unique("job"), ...options })],
  ["a named echoEmitter", (options) => inAnAgent({ name: unique("job"), ...options })],
  ["echoEmitter", inAnAgent],
];
