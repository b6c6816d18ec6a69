// The ways to a log. A route is a `client`, the `address` that it feeds, and perhaps a `name`.
import { derivedAddress, namedAddress, parseId } from "../../../src/platform/address.ts";
import { rpcClient, sseClient, statelessClient, streamableClient } from "../clients/mcp.js";
import { DAY, HOUR, iso } from "../model/time.js";
import { check } from "../violation.js";
import { NAMES, WRITERS } from "./messages.js";

const MOST_CONNECTIONS = 5;
const CLIENTS = { "stateless-http": statelessClient, rpc: rpcClient };
const CONNECTIONS = { "streamable-http": streamableClient, sse: sseClient };

export const TRANSPORTS = [...Object.keys(CONNECTIONS), ...Object.keys(CLIENTS)];

export function hangUp(sim, client) {
  client.close();
  sim.connections.delete(client);
  client.log.isHeld = false;
  sim.model.use(client.log, { to: sim.world.now + 1000 }, false);
}

/** A new connection, with its own `log`. Nothing if the server could not be reached. */
export async function connect(sim, user, transport) {
  const [oldest] = sim.connections;
  if (sim.connections.size >= MOST_CONNECTIONS) hangUp(sim, oldest);
  const from = sim.world.now;
  const client = await CONNECTIONS[transport](sim, user);
  if (!client.id) {
    client.close();
    const isCut = sim.troubles.excuses({ ...client.answer, sentAt: from });
    return void check(isCut, "connect", `${user} could not connect.`, client.answer);
  }
  client.log = sim.model.open(parseId(client.id), client, { from, to: sim.world.now });
  client.log.isHeld = transport === "sse";
  sim.connections.add(client);
  return client;
}

async function clientOf(sim, user, transport) {
  if (CLIENTS[transport]) return CLIENTS[transport](sim, user);
  const open = [...sim.connections].filter(
    (client) => client.user === user && client.transport === transport,
  );
  const isReused = open.length > 0 && sim.random.chance(0.8);
  return isReused ? sim.random.pick(open) : connect(sim, user, transport);
}

/** With no name, it leads to the connection's own log, or to the day's. */
export async function routeOf(sim, user, transport, name) {
  const client = await clientOf(sim, user, transport);
  if (!client) return undefined;
  if (name) return { client, name, address: namedAddress(user, name, transport) };
  const daily = derivedAddress([user, null, "test-client", iso(sim.world.now).slice(0, 10)]);
  return { client, address: client.log ?? daily };
}

/** Often a route to the log in focus, which is the one that the step's trouble is aimed at. */
export function anyRoute(sim, transports = TRANSPORTS) {
  const { random, focus, world } = sim;
  const own = [...sim.connections].find(({ log }) => log === focus);
  const transport = random.pick(transports);
  if (random.chance(0.6)) {
    if (transports.includes(own?.transport)) return { client: own, address: focus };
    if (focus?.name && (focus.isRpc || transport !== "rpc")) {
      return routeOf(sim, focus.user, focus.isRpc ? "rpc" : transport, focus.name);
    }
  }
  const mayCrossMidnight = transport === "stateless-http" && world.now % DAY > DAY - HOUR / 4;
  const isNamed = transport === "rpc" || mayCrossMidnight || random.chance(0.6);
  return routeOf(sim, random.pick(WRITERS), transport, isNamed ? random.pick(NAMES) : undefined);
}
