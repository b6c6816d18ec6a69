// Opening, ending and erasing logs.
import { namedAddress } from "../../../src/platform/address.ts";
import { send } from "../clients/http.js";
import { checkDetails } from "../model/compare.js";
import { DIRECTORY } from "../model/freshness.js";
import { isWithin, MINUTE, SECOND } from "../model/time.js";
import { check, checkEqual } from "../violation.js";
import { sendEcho } from "./echoes.js";
import { details, lookUp } from "./log-reads.js";
import { anyTerms, goodMessage, NAMES, READERS, WRITERS } from "./messages.js";
import { hangUp, routeOf } from "./routes.js";

/**
 * Sends a request that must give `status`, and calls `apply` with the span if it is a success.
 * After a failure, `hasHappened` tells from the log's details whether it took effect, and
 * `apply` gets them too.
 */
async function change(sim, address, request, { status, hasHappened, apply }) {
  const from = sim.world.now;
  const answer = await request();
  if (sim.troubles.excuses(answer, address.objectName)) {
    await sim.troubles.clearUp();
    const shown = (await lookUp(sim, address))?.body;
    if (status < 300 && hasHappened(shown)) apply({ from, to: sim.world.now }, shown);
    return undefined;
  }
  checkEqual(answer.status, status, "status", `${answer.asked} got the wrong status.`);
  if (status < 300) apply({ from, to: sim.world.now });
  return answer;
}

function anyOpening(sim) {
  const { random, focus } = sim;
  const isFocus = focus?.name && !focus.isRpc && random.chance(0.7);
  const { user, name } = isFocus ? focus : { user: random.pick(WRITERS), name: random.pick(NAMES) };
  return { user, name, terms: anyTerms(sim, true) };
}

/** Whether the details show all of the labels and the patience that were given. */
const showsTerms = (shown, { labels, silent_after = shown.silent_after } = {}) =>
  silent_after === shown.silent_after &&
  Object.entries(labels ?? {}).every(([key, value]) => (shown.labels[key] ?? null) === value);

export async function open(sim, { user, name, terms, reopen } = anyOpening(sim)) {
  const { model } = sim;
  const address = namedAddress(user, name, "stateless-http");
  const body = JSON.stringify({ name, reopen, ...terms });
  const answer = await change(sim, address, () => send(sim, user, "POST", "/api/sessions", body), {
    status: 200,
    hasHappened: (shown) => shown,
    apply(span, shown) {
      const log = model.open(address, { user, name, terms }, span);
      model.use(log, span, !shown);
      const isReopened = sim.hasStates ? isWithin(shown?.reopened_at, span) : !shown?.ended_at;
      if (reopen && (!shown || isReopened)) model.reopen(log, terms, span);
      else if (!shown || showsTerms(shown, terms)) model.setTerms(log, terms, span);
    },
  });
  if (answer) checkDetails(answer, model.find(address.id));
}

export const reopen = (sim, opening = anyOpening(sim)) => open(sim, { ...opening, reopen: true });

export function end(sim, log = sim.focus, user = sim.random.pick([log.user, ...READERS])) {
  const client = [...sim.connections].find((one) => one.log === log && one.end);
  const byMcp = client && !log.isEnded && sim.random.chance(0.5);
  const request = byMcp ? client.end : () => send(sim, user, "POST", `/api/sessions/${log.id}/end`);
  return change(sim, log, request, {
    status: !log.erased && (byMcp || log.isVisibleTo(user)) ? 204 : 404,
    hasHappened: (shown) => shown?.ended_at,
    apply(span) {
      sim.model.use(log, span, false);
      sim.model.end(log, span);
    },
  });
}

export function erase(sim, log = sim.focus, user = sim.random.pick([...READERS, "olga", "olga"])) {
  const isSeen = !log.erased && log.isVisibleTo(user);
  return change(sim, log, () => send(sim, user, "DELETE", `/api/sessions/${log.id}`), {
    status: isSeen ? (user === "olga" ? 204 : 403) : 404,
    hasHappened: (shown) => !shown,
    apply: (span) => sim.model.erase(log, span),
  });
}

/** All that the user had must go, and a log that is opened after the answer must stay. */
export async function eraseUser(sim, user = sim.random.pick(WRITERS)) {
  const { world, model, troubles } = sim;
  const from = world.now;
  const request = () => send(sim, "olga", "DELETE", `/api/users/${user}/sessions`);
  let answer = await request();
  if (troubles.excuses(answer, DIRECTORY)) {
    troubles.mendDirectory();
    await troubles.clearUp();
    answer = await request();
  }
  checkEqual(answer.status, 202, "status", `${answer.asked} got the wrong status.`);

  const logs = model.kept.filter((log) => log.user === user);
  for (const client of sim.connections) if (client.user === user) hangUp(sim, client);
  // One that the directory has yet to hear of goes when it reports.
  const listedAt = ({ active, objectName }) =>
    model.freshness.dueAt({ span: { from: 0, to: active.to }, objectName }, "whole");
  await world.wait(1);
  const later = await routeOf(sim, user, "stateless-http", `after-erasure-${sim.step}`);
  await sendEcho(sim, later, goodMessage(sim.random));
  await world.wait(sim.random.pick([0, 200, 5 * SECOND]));
  await troubles.calm();
  await world.wait(Math.max(0, ...logs.map((log) => listedAt(log) - world.now)) + SECOND);

  const deadline = world.now + 5 * MINUTE;
  while ((await send(sim, "olga", "GET", `/api/users/${user}`)).body.erasing > 0) {
    check(world.now < deadline, "erasure", `The erasure of ${user} does not end.`);
    await world.wait(5 * SECOND);
  }
  for (const log of logs) {
    if (log.isListed) model.erase(log, { from, to: world.now });
    else model.forget(log);
  }
  for (const log of logs.filter(({ erased }) => erased).slice(-20)) await details(sim, log, "olga");
}
