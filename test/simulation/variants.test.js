// Each variant is the server with one deliberate fault. That the checker catches it shows that the
// check can fail.
import { beforeAll, expect, test } from "vitest";
import { buildWorker } from "./build.js";
import { Receiver, webhookSettings } from "./clients/receiver.js";
import { MINUTE, SECOND } from "./model/time.js";
import { simulate } from "./simulation.js";
import { sendEcho } from "./steps/echoes.js";
import { open, reopen } from "./steps/lifecycle.js";
import { list } from "./steps/list.js";
import { details } from "./steps/log-reads.js";
import { REVIEW, STAGE } from "./steps/messages.js";
import { routeOf } from "./steps/routes.js";
import { states } from "./steps/states.js";

/** A fixed commit, so that no later change moves the texts that are replaced. */
const BASE = "6f9084e";

const START = { schema_id: STAGE, payload: { stage: "build", stage_status: "start" } };
const FAILED = { schema_id: REVIEW, payload: { verdict: "rejected" } };

/** What a story can do with its job. */
function jobOf(sim, name) {
  const take = (work) => sim.take(name, work);
  const route = (terms) => routeOf(sim, "alice", "api", name, terms);
  return {
    send: (message, terms) => take(async () => sendEcho(sim, await route(terms), message)),
    give: (terms) => take(() => open(sim, { user: "alice", name, terms })),
    reopen: () => take(() => reopen(sim, { user: "alice", name })),
    read: () => take(async () => details(sim, sim.model.find((await route()).address.id), "olga")),
    wait: (ms) => take(() => sim.world.wait(ms)),
    crash: () => take(() => sim.troubles.kill("deploy")),
    list: () => take(() => list(sim, { name }, "olga")),
    count: () => take(() => states(sim, {}, "olga")),
  };
}

async function tryAgain(job) {
  await job.send(FAILED);
  await job.wait(4 * SECOND);
  await job.count();
  await job.send(START);
  await job.read();
  await job.wait(4 * SECOND);
  await job.count();
  await job.send(FAILED);
  await job.reopen();
}

async function failAndCrash(job) {
  await job.send(START);
  await job.wait(5 * SECOND);
  await job.send(FAILED);
  await job.crash();
  await job.wait(16 * SECOND);
  await job.list();
  await job.count();
}

async function workAndCrash(job) {
  await job.send(START, { silent_after: 60 });
  await job.wait(55 * SECOND);
  await job.send(START);
  await job.crash();
  await job.wait(16 * SECOND);
  await job.list();
}

async function hangThenFail(job) {
  await job.send(START);
  await job.wait(40 * MINUTE);
  await job.send(START, { silent_after: 600 });
  await job.wait(20 * MINUTE);
  await job.give({ silent_after: 900 });
  await job.wait(MINUTE);
  await job.send(FAILED);
  await job.wait(20 * MINUTE);
}

const SILENCE = "log/webhook/silence.ts";

/** Each fault, the rule that it breaks, its story, and its file, with the right and the wrong expression. */
const VARIANTS = [
  [
    "a stage's start keeps the outcome",
    "details",
    tryAgain,
    ["echo/state.ts", 'status.stage?.state === "start"', "false"],
  ],
  [
    "a new run keeps the outcome",
    "details",
    tryAgain,
    ["log/standing.ts", "seq <= runAfter(jobOf(store))", "seq < 1"],
  ],
  [
    "a count keeps a session that has left it",
    "states",
    tryAgain,
    ["directory/state-counts.ts", "kept.counts[was]--", "0"],
  ],
  [
    "an outcome is not urgent news",
    "stale-state",
    failAndCrash,
    ["log/listing.ts", "jobNow(session).state", "0"],
  ],
  [
    "the directory alone calls a session silent",
    "stale-state",
    workAndCrash,
    [
      "directory/catch-up.ts",
      "open.toArray()",
      "open.toArray().map((one) => ({ ...one, filed: 1 }))",
    ],
  ],
  [
    "a silence is sent unasked",
    "silence-unasked",
    hangThenFail,
    [SILENCE, "settings.silentAfter !== undefined", "true"],
  ],
  [
    "a finished job is called silent",
    "not-silent",
    hangThenFail,
    [SILENCE, 'state === "silent"', "true"],
  ],
  [
    "a longer patience repeats a silence",
    "silence-twice",
    hangThenFail,
    [
      SILENCE,
      "hasTold(session) && isRunning",
      "hasTold(session) && jobOf(store).silent_after > 600",
    ],
  ],
  [
    "no alarm is set for a silence",
    "webhook-late",
    hangThenFail,
    [
      "log/webhook/outbox.ts",
      "Math.min(isBusy ? now + GUARD_MS : Infinity, silenceDueAt(session))",
      "Infinity",
    ],
  ],
];

/** The webhook's alarms also bring reports, which would hide a fault of the directory's. */
function tell(worker, story) {
  const settings = story === hangThenFail ? webhookSettings() : undefined;
  return simulate({ worker, seed: 1, settings }, (sim) => {
    if (settings) sim.receiver = new Receiver(sim);
    return story(jobOf(sim, "job"));
  });
}

let base;

// One build has them all, and the variable FAULT turns one on.
beforeAll(async () => {
  const edits = VARIANTS.map(([name, , , [file, right, wrong]]) => [
    file,
    right,
    `(process.env.FAULT === ${JSON.stringify(name)} ? ${wrong} : ${right})`,
  ]);
  base = await buildWorker(BASE, edits);
});

test.each(VARIANTS)("%s: caught by the rule %s", async (FAULT, rule, story) => {
  const worker = { ...base, bindings: { ...base.bindings, FAULT } };
  const caught = await tell(worker, story).catch((error) => error);
  expect(caught.rule, caught.message).toBe(rule);
});

test("this checkout breaks no rule in those stories", async () => {
  const worker = await buildWorker();
  for (const story of new Set(VARIANTS.map(([, , story]) => story))) await tell(worker, story);
});
