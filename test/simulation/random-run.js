// A run that its seed makes up, step by step.
import { Receiver, webhookSettings } from "./clients/receiver.js";
import { MINUTE } from "./model/time.js";
import { simulate } from "./simulation.js";
import { burst, crowd, echo, echoTwice, flood } from "./steps/echoes.js";
import { faults } from "./steps/faults.js";
import { end, erase, eraseUser, open, reopen } from "./steps/lifecycle.js";
import { list } from "./steps/list.js";
import { details, exportLog, messages, rejections, resume } from "./steps/log-reads.js";
import { STAGE } from "./steps/messages.js";
import { search } from "./steps/search.js";
import { states } from "./steps/states.js";
import { follow } from "./steps/tails.js";
import { idle, overload, passTime, pause, sleep } from "./steps/waits.js";
import { changeReceiver, deliveryState, drain, redeliver, undelivered } from "./steps/webhook.js";
import { FLAGS } from "./troubles.js";

const flagsOf = ({ random }) => random.pick(Object.values(FLAGS));
const oneCall = ({ random }) => ({
  skip: random.pick([0, 0, 0, 1, 1, 2, 3]),
  when: random.pick(["before", "after", "after"]),
});
const momentOf = ({ random }) => random.below(random.pick([10, 60, 200, 2500]));

const TROUBLES = {
  none() {},
  error: (sim) => sim.troubles.failOneCall(oneCall(sim)),
  reset: (sim) => sim.troubles.failOneCall({ ...oneCall(sim), resets: true }),
  deploy: (sim) => void sim.troubles.kill("deploy", momentOf(sim)),
  restart: (sim) => void sim.troubles.kill("restart", momentOf(sim)),
  outage: (sim) => sim.troubles.failSession(sim.focus, flagsOf(sim)),
  lateOutage: (sim) =>
    sim.troubles.failOneCall({
      ...oneCall(sim),
      object: sim.focus.objectName,
      lasts: flagsOf(sim),
    }),
};

/** Those that no caller may notice. */
const PASSING = { none: 60, error: 20, reset: 8, deploy: 5 };
const ALL = { ...PASSING, restart: 1, outage: 3, lateOutage: 4 };
const NONE = { none: 1 };

/** Each step, how often it is taken, and which troubles it meets. */
const STEPS = {
  echo: [echo, 50, ALL],
  echoTwice: [echoTwice, 8, ALL],
  burst: [burst, 6, PASSING],
  flood: [flood, 1, PASSING],
  open: [open, 4, ALL],
  end: [end, 6, ALL],
  reopen: [reopen, 6, ALL],
  erase: [erase, 7, ALL],
  eraseUser: [eraseUser, 1, ALL],
  details: [details, 6, ALL],
  messages: [messages, 6, ALL],
  resume: [resume, 2, ALL],
  exportLog: [exportLog, 2, ALL],
  rejections: [rejections, 2, ALL],
  follow: [follow, 5, ALL],
  list: [list, 20, ALL],
  states: [states, 10, ALL],
  faults: [faults, 10, ALL],
  search: [search, 14, ALL],
  pause: [pause, 36, ALL],
  sleep: [sleep, 4, NONE],
  idle: [idle, 2, NONE],
  overload: [overload, 1, NONE],
  directoryOutage: [(sim) => sim.troubles.failDirectory(flagsOf(sim)), 1, NONE],
};

const WEBHOOK_STEPS = {
  changeReceiver: [changeReceiver, 8, NONE],
  deliveryState: [deliveryState, 10, ALL],
  undelivered: [undelivered, 8, ALL],
  redeliver: [redeliver, 4, PASSING],
  drain: [drain, 1, NONE],
};

export const KINDS = ["webhook", ...Object.keys({ ...STEPS, ...WEBHOOK_STEPS, ...TROUBLES })];

/** Mostly one of the logs that were last active, and sometimes one that has gone. */
function anyFocus({ model, random }) {
  const kept = model.kept.sort((one, other) => other.active.to - one.active.to);
  const gone = model.logs.filter((log) => log.erased && !model.find(log.id));
  if (gone.length > 0 && (kept.length === 0 || random.chance(0.08))) return gone.at(-1);
  return random.pick(random.chance(0.6) ? kept.slice(0, 3) : kept);
}

/** Once all slack has run out, every answer has exactly one right form. */
async function audit(sim) {
  sim.troubles.mendDirectory();
  await passTime(sim, 6 * MINUTE);
  await list(sim, {}, "olga");
  if (sim.hasStates) await states(sim, {}, "olga");
  await faults(sim, {}, "olga");
  await search(sim, {}, "olga");
  for (const log of sim.model.kept.slice(-30)) await details(sim, log, "olga");
  if (sim.receiver) await drain(sim);
}

async function takeAnyStep(sim, without) {
  const { random } = sim;
  const choose = (weights) => random.weighted(weights.filter(([kind]) => !without.includes(kind)));
  await passTime(sim, 0);
  if (random.chance(0.15)) sim.troubles.mendDirectory();
  sim.focus = anyFocus(sim);
  const steps = { ...STEPS, ...(sim.receiver && WEBHOOK_STEPS) };
  const kinds = Object.entries(steps).map(([kind, [, weight]]) => [kind, weight]);
  const name = sim.focus ? choose(kinds) : "echo";
  const [work, , troubles] = steps[name];
  const trouble = sim.focus ? choose(Object.entries(troubles)) : "none";
  await sim.take(trouble === "none" ? name : `${name}, with ${trouble}`, () => {
    TROUBLES[trouble](sim);
    return work(sim);
  });
}

/**
 * Every tenth seed passes the server's bounds, with 700 sessions and 1,100 messages in one log.
 * Odd seeds have the webhook on, and half of those choose one schema for it.
 * Every third seed, from the first, has SILENT_AFTER.
 */
export function randomRun({ seed, steps, without = [], ...options }) {
  const sleepAfter = seed % 3 === 0 ? 2 * MINUTE : 10_000;
  const hasWebhook = seed % 2 === 1 && !without.includes("webhook");
  const schemas = seed % 4 === 3 ? [STAGE] : undefined;
  const hasStates = !without.includes("states");
  const settings = {
    ...(hasWebhook && webhookSettings(schemas)),
    ...(hasStates && seed % 3 === 1 && { SILENT_AFTER: "60" }),
  };
  return simulate({ ...options, seed, sleepAfter, settings, hasStates }, async (sim) => {
    if (hasWebhook) sim.receiver = new Receiver(sim, schemas);
    for (let step = 0; step < steps; step++) {
      if (seed % 10 === 0 && step === 20) {
        await sim.take("crowd", () => crowd(sim, 700));
        await sim.take("long burst", () => burst(sim, 1100));
      }
      await takeAnyStep(sim, without);
    }
    await sim.take("audit", () => audit(sim));
  });
}

/** What to print for a run that failed. */
export const failureText = (error, command) =>
  [
    error.trace?.last(60),
    `Step ${error.step}: ${error.rule ? error.message : error.stack}`,
    `For the whole trace: npm run -s simulate -- ${command} --trace`,
  ].join("\n\n");
