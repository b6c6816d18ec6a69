// The receiver's troubles, and what the server says of them.
import { send } from "../clients/http.js";
import { MOODS } from "../clients/receiver.js";
import { LONGEST_WAIT } from "../model/delivery.js";
import { MINUTE, SECOND } from "../model/time.js";
import { check, checkEqual } from "../violation.js";
import { allPages } from "./list.js";
import { readLog } from "./log-reads.js";
import { passTime } from "./waits.js";

export function changeReceiver({ receiver, random, focus, trace }) {
  const all = Object.keys(MOODS);
  receiver.moods = random.pick([["up"], ["up"], ["up", "slow"], all, [random.pick(all)]]);
  receiver.stuck = random.maybe([focus.id]);
  trace.add(`! the receiver is ${receiver.moods}, and refuses ${receiver.stuck ?? "no session"}`);
}

/** The log's last try, unless the server may not know how it went at `time`. */
function knownTry({ receiver, troubles }, log, time) {
  const { tries, askedAt } = receiver.deliveryOf(log);
  const last = tries.at(-1) ?? { from: 0, to: 0, isTaken: true };
  const isCut = troubles.killedBetween(last.from, last.to + SECOND);
  return last.to < time && askedAt < last.from && !isCut ? last : undefined;
}

export async function deliveryState(sim, log = sim.focus) {
  const answer = await readLog(sim, "olga", log, "");
  if (!answer) return;
  sim.receiver.check();
  const delivery = sim.receiver.deliveryOf(log);
  const { webhook } = answer.body;
  const { delivered_seq, last_error, next_attempt_at } = webhook;
  const say = (what) => `The details of ${log.id} ${what}.`;
  const isModest = delivered_seq < delivery.firstUntaken && delivered_seq <= log.messages.length;
  check(isModest, "webhook-state", say("claim too much"), webhook);
  const last = knownTry(sim, log, answer.sentAt);
  if (!last) return;
  const isFailing = !last.isTaken && delivery.owedSince !== undefined;
  if (isFailing)
    check(last_error && next_attempt_at, "webhook-state", say("hide a failure"), webhook);
  if (!last.isTaken) return;
  check(last_error === null, "webhook-state", say("show an old failure"), webhook);
  const isWhole = delivery.owedSince || delivered_seq >= (delivery.chosen.at(-1) ?? 0);
  check(isWhole, "webhook-state", say("claim too little"), webhook);
}

export async function undelivered(sim) {
  const { world, model, receiver } = sim;
  const askedAt = world.now;
  const pages = await allPages(sim, "olga", "/api/sessions", { undelivered: true, limit: 1000 });
  if (!pages) return;
  receiver.check();
  const listed = new Set(pages.flatMap(({ sessions }) => sessions.map(({ id }) => id)));
  for (const log of model.kept) {
    const last = knownTry(sim, log, askedAt);
    if (!last) continue;
    const { tries, askedAt: redeliveredAt, owedSince } = receiver.deliveryOf(log);
    if (!last.isTaken && !owedSince) continue;
    // The change is the first of the tries that went as the last one did, and that was not cut.
    const isOther = ({ isTaken, from, to }) =>
      isTaken !== last.isTaken ||
      from <= redeliveredAt ||
      sim.troubles.killedBetween(from, to + SECOND);
    const span = tries[tries.findLastIndex(isOther) + 1] ?? log.active;
    if (model.freshness.dueAt({ span, objectName: log.objectName }, "counted") > askedAt) continue;
    const text = `Whether ${log.id} is listed as undelivered is wrong.`;
    checkEqual(listed.has(log.id), !last.isTaken, "undelivered", text);
  }
}

export async function redeliver(sim, log = sim.focus) {
  const after = sim.random.maybe([0, sim.random.below(log.messages.length + 1)]);
  const path = `/api/sessions/${log.id}/redeliver`;
  sim.receiver.check();
  if (!log.erased) sim.receiver.deliveryOf(log).redeliver(after, sim.world.now);
  const answer = await send(sim, "olga", "POST", path, JSON.stringify({ after }));
  checkEqual(answer.status, log.erased ? 404 : 202, "status", `${answer.asked} went wrong.`);
  sim.receiver.deliveryOf(log).askedAt = sim.world.now;
}

/** Once the receiver has been up for longer than the longest wait, it has had everything. */
export async function drain(sim) {
  const { receiver, model } = sim;
  Object.assign(receiver, { moods: ["up"], stuck: undefined });
  await passTime(sim, LONGEST_WAIT + 10 * MINUTE);
  const behind = model.kept.filter((log) => receiver.awaits(log)).map(({ id }) => id);
  check(behind.length === 0, "webhook-late", "Some sessions have not sent everything.", behind);
  const [{ sessions }] = await allPages(sim, "olga", "/api/sessions", { undelivered: true });
  checkEqual(sessions, [], "undelivered", "Nothing is owed, and some delivery is said to fail.");
  for (const log of model.kept.slice(-30)) await deliveryState(sim, log);
}
