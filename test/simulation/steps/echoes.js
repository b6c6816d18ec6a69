import { checkDetails } from "../model/compare.js";
import { check, checkEqual } from "../violation.js";
import { lookUp } from "./log-reads.js";
import { anyMessage, BAD_MESSAGES, goodMessage, WRITERS } from "./messages.js";
import { anyRoute, hangUp, routeOf } from "./routes.js";

const wire = ({ fault: _, ...message }) => message;

const logAt = ({ model }, { client: { user, transport, terms }, address, name }, span) =>
  model.open(address, { user, name, transport, terms }, span);

function record({ model }, log, { client }, message, verdict, span) {
  if (verdict.refusal) model.refuse(log, verdict.refusal, client, span);
  if (verdict.isNew) model.append(log, message, client, span);
}

/** Compares an echo's result with the model's verdict, and makes the change. */
function takeResult(sim, route, message, outcome, span) {
  const log = logAt(sim, route, span);
  const verdict = log.verdictOn(message);
  const { error, session, seq, payload } = outcome;
  checkEqual(
    error ? { code: error.code } : { session, seq, payload },
    verdict.refusal
      ? { code: verdict.refusal.code }
      : { session: log.id, seq: verdict.seq, payload: message.payload },
    seq > verdict.seq ? "logged-twice" : "echo",
    `An echo to ${log.id} got the wrong result.`,
  );
  for (const used of [log, route.client.log]) if (used) sim.model.use(used, span, true);
  record(sim, log, route, message, verdict, span);
}

/** Whether the echo failed in a way that leaves open what happened. It must have had cause to. */
function hasFailed({ troubles }, { client, address }, { error, answer }, sentAt) {
  const needs = [address.objectName, client.log?.objectName];
  if (answer) {
    // A reply on a legacy stream goes with the stream.
    if (client.transport === "sse" && troubles.killedAt >= sentAt) return true;
    const isExcused = troubles.excuses(answer, ...needs);
    check(isExcused, "visible-error", `${answer.asked} gave no result.`, answer);
    const isPlain = answer.status === 0 || ["sse", "api"].includes(client.transport);
    check(isPlain, "lasting-error", "An echo must get INTERNAL_ERROR.", answer);
    return true;
  }
  // The RPC client throws the platform's own error, which has no code.
  if (!error || (error.code ?? "INTERNAL_ERROR") !== "INTERNAL_ERROR") return false;
  check(troubles.isOut(...needs), "visible-error", "An echo failed.", error);
  const warns = !error.code || error.message.includes("may have been logged");
  check(warns, "lasting-error", "It must say that the message may have been logged.", error);
  return true;
}

/** Finds out what a failed echo did: nothing, or what it would have done, once. */
async function learnFate(sim, route, message, from) {
  await sim.troubles.clearUp();
  const found = await lookUp(sim, route.address);
  const shown = found?.body;
  const span = { from, to: sim.world.now };
  if (route.client.log) sim.model.use(route.client.log, span, false);
  if (!shown) return check(!sim.model.find(route.address.id), "lost", "A log has gone.");
  const log = logAt(sim, route, span);
  sim.model.use(log, span, false);
  const changes = shown.message_count + shown.rejection_count;
  if (changes > log.messages.length + log.refusals.length) {
    record(sim, log, route, message, log.verdictOn(message), span);
  }
  checkDetails(found, log);
}

/** A connection is over once its own log has ended or gone. Tells whether it is. */
async function isOver(sim, { client }, message) {
  if (!client.log || !(client.log.erased || client.log.isEnded)) return false;
  hangUp(sim, client);
  if (client.transport === "sse") return true;
  const { answer } = await client.echo(wire(message));
  const isRefused = answer?.status === 404 || sim.troubles.isOut(client.log.objectName);
  check(isRefused || answer?.status === 0, "echo", "A closed connection must give 404.", answer);
  return true;
}

export async function sendEcho(sim, route, message) {
  if (!route || (await isOver(sim, route, message))) return;
  const { client, name } = route;
  if (client.isReady && !(await client.isReady())) {
    check(sim.troubles.isOut(client.log.objectName), "sse", `${client.id} lost its stream.`);
    return hangUp(sim, client);
  }
  const from = sim.world.now;
  const outcome = await client.echo(wire(message), name);
  if (hasFailed(sim, route, outcome, from)) return learnFate(sim, route, message, from);
  takeResult(sim, route, message, outcome, { from, to: sim.world.now });
}

export const echo = async (sim) => sendEcho(sim, await anyRoute(sim), anyMessage(sim.random));

/** Two equal messages are two, unless they share a key. */
export async function echoTwice(sim) {
  const [route, message] = [await anyRoute(sim), anyMessage(sim.random)];
  await sendEcho(sim, route, message);
  if (!route?.client.log || sim.connections.has(route.client)) await sendEcho(sim, route, message);
}

/** Sends them all at once. They must be all good or all alike, since their order is open. */
async function sendAtOnce(sim, messages) {
  const route = await anyRoute(sim, ["streamable-http", "stateless-http", "rpc", "api"]);
  if (!route || (await isOver(sim, route, messages[0]))) return;
  const from = sim.world.now;
  const send = async (message) => [message, await route.client.echo(wire(message), route.name)];
  const results = await Promise.all(messages.map(send));
  const span = { from, to: sim.world.now };
  for (const [message, outcome] of results.sort(([, a], [, b]) => a.seq - b.seq)) {
    check(!hasFailed(sim, route, outcome, from), "visible-error", "An echo failed.", outcome);
    takeResult(sim, route, message, outcome, span);
  }
}

export function burst(sim, count = 2 + sim.random.below(8)) {
  const messages = Array.from({ length: count }, () => goodMessage(sim.random));
  return sendAtOnce(sim, sim.random.chance(0.3) ? messages.fill(messages[0]) : messages);
}

/** More refusals than a log keeps. */
export const flood = (sim) => sendAtOnce(sim, Array(110).fill(sim.random.pick(BAD_MESSAGES)));

/** Many new sessions, each with two messages and a refusal. */
export async function crowd(sim, count) {
  const names = Array.from({ length: count }, (_, index) => `crowd-${sim.step}-${index}`).values();
  async function work() {
    for (const name of names) {
      const route = await routeOf(sim, sim.random.pick(WRITERS), "stateless-http", name);
      const messages = [goodMessage(sim.random), goodMessage(sim.random), BAD_MESSAGES[0]];
      for (const message of messages) await sendEcho(sim, route, message);
    }
  }
  await Promise.all(Array.from({ length: 100 }, work));
}
