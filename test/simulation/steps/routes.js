// The ways to a log. A route is a `client`, the `address` that it feeds, and perhaps a `name`.
import { derivedAddress, namedAddress, parseId } from "../../../src/platform/address.ts";
import {
  apiClient,
  rpcClient,
  sseClient,
  statelessClient,
  streamableClient,
} from "../clients/mcp.js";
import { DAY, HOUR, iso } from "../model/time.js";
import { check } from "../violation.js";
import { anyTerms, NAMES, WRITERS } from "./messages.js";

const MOST_CONNECTIONS = 5;
const CLIENTS = { "stateless-http": statelessClient, rpc: rpcClient, api: apiClient };
const CONNECTIONS = { "streamable-http": streamableClient, sse: sseClient };

export const TRANSPORTS = [...Object.keys(CONNECTIONS), ...Object.keys(CLIENTS)];

export function hangUp(sim, client) {
  client.close();
  sim.connections.delete(client);
  client.log.isHeld = false;
  sim.model.use(client.log, { to: sim.world.now + 1000 }, false);
}

/** A new connection, with its own `log`. Nothing if the server could not be reached. */
export async function connect(sim, user, transport, terms) {
  const [oldest] = sim.connections;
  if (sim.connections.size >= MOST_CONNECTIONS) hangUp(sim, oldest);
  const from = sim.world.now;
  const client = await CONNECTIONS[transport](sim, user, terms);
  if (!client.id) {
    client.close();
    const isCut = sim.troubles.excuses({ ...client.answer, sentAt: from });
    return void check(isCut, "connect", `${user} could not connect.`, client.answer);
  }
  client.log = sim.model.open(parseId(client.id), { user, transport }, { from, to: sim.world.now });
  client.log.isHeld = transport === "sse";
  sim.connections.add(client);
  return client;
}

async function clientOf(sim, user, transport, terms) {
  if (CLIENTS[transport]) return CLIENTS[transport](sim, user, terms);
  const open = [...sim.connections].filter(
    (client) => client.user === user && client.transport === transport,
  );
  const isReused = open.length > 0 && sim.random.chance(0.8);
  return isReused ? sim.random.pick(open) : connect(sim, user, transport, terms);
}

/** With no name, it leads to the connection's own log, or to the day's. */
export async function routeOf(sim, user, transport, name, terms) {
  const client = await clientOf(sim, user, transport, terms);
  if (!client) return undefined;
  if (name) return { client, name, address: namedAddress(user, name, transport) };
  const daily = derivedAddress([user, null, "test-client", iso(sim.world.now).slice(0, 10)]);
  return { client, address: client.log ?? daily };
}

/** Often a route to the log in focus, which is the one that the step's trouble is aimed at. */
export function anyRoute(sim, transports = TRANSPORTS) {
  const { random, focus, world } = sim;
  const own = [...sim.connections].find(({ log }) => log === focus);
  const transport = random.pick(transports.filter((one) => sim.hasStates || one !== "api"));
  const terms = anyTerms(sim, transport === "api");
  if (random.chance(0.6)) {
    if (transports.includes(own?.transport)) return { client: own, address: focus };
    if (focus?.name && (focus.isRpc || transport !== "rpc")) {
      return routeOf(sim, focus.user, focus.isRpc ? "rpc" : transport, focus.name, terms);
    }
  }
  const mayCrossMidnight = transport === "stateless-http" && world.now % DAY > DAY - HOUR / 4;
  const isNamed = ["rpc", "api"].includes(transport) || mayCrossMidnight || random.chance(0.6);
  const name = isNamed ? random.pick(NAMES) : undefined;
  return routeOf(sim, random.pick(WRITERS), transport, name, terms);
}
