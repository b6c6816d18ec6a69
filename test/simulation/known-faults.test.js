// Release 0.2.0 had each of these faults. That the checker catches them shows that it can fail.
import { beforeAll, describe, expect, test } from "vitest";
import { buildWorker } from "./build.js";
import { DIRECTORY } from "./model/freshness.js";
import { DAY, MINUTE, SECOND } from "./model/time.js";
import { simulate } from "./simulation.js";
import { crowd, sendEcho } from "./steps/echoes.js";
import { faults } from "./steps/faults.js";
import { eraseUser } from "./steps/lifecycle.js";
import { list } from "./steps/list.js";
import { details, messages } from "./steps/log-reads.js";
import { ANY, STAGE } from "./steps/messages.js";
import { routeOf } from "./steps/routes.js";
import { search } from "./steps/search.js";
import { follow } from "./steps/tails.js";
import { idle, overload, sleep } from "./steps/waits.js";
import { FLAGS } from "./troubles.js";

const RELEASE = "2415139";
const NOTE = { schema_id: ANY, payload: { word: "amber" } };

/** Gives a route to a log with one message, which the directory has heard of. */
async function oneLog(sim, transport = "stateless-http") {
  const route = await routeOf(sim, "alice", transport, "job");
  await sim.take("echo", () => sendEcho(sim, route, NOTE));
  sim.focus = sim.model.find(route.address.id);
  await sim.world.wait(5 * SECOND);
  return route;
}

const withOneError = (sim, when, work) =>
  sim.take("one error", () => {
    sim.troubles.failOneCall({ skip: 0, when, object: sim.focus.objectName });
    return work();
  });

const afterCrowd = (count, ask) => async (sim) => {
  await sim.take("crowd", () => crowd(sim, count));
  await sim.world.wait(18 * SECOND);
  await sim.take("ask", () => ask(sim, {}, "olga"));
};

const errorAfterEcho = (transport) => async (sim) => {
  const route = await oneLog(sim, transport);
  await withOneError(sim, "after", () => sendEcho(sim, route, NOTE));
  await sim.take("the same message again", () => sendEcho(sim, route, NOTE));
  await sim.take("read", () => messages(sim, sim.focus, {}));
  expect(sim.focus.messages).toHaveLength(3);
};

/** Each fault, the error that the release must be caught with, and the story that shows it. */
const FAULTS = [
  ["faults miscount hundreds of sessions", /\[faults\] .* must be from/, afterCrowd(300, faults)],
  ["the list misstates hundreds of sessions", /\[list\] .*(wrongly|lacks)/, afterCrowd(300, list)],
  [
    "a search misses a message that was sent just before a kill",
    /\[search\] A search misses 1 messages/,
    async (sim) => {
      const route = await oneLog(sim);
      await sim.world.wait(70 * SECOND);
      await sim.take("list", () => list(sim, {}, "olga"));
      await sim.take("echo and kill", async () => {
        await sendEcho(sim, route, { schema_id: STAGE, payload: { stage: "late" } });
        await sim.troubles.kill("restart");
      });
      await sim.world.wait(15 * SECOND);
      await sim.take("search", () => search(sim, { schema_id: STAGE }, "olga"));
    },
  ],
  ...["streamable-http", "stateless-http", "sse"].map((transport) => [
    `one error after an echo's work makes the model send it again, on ${transport}`,
    /\[visible-error\] An echo failed.*Try again/s,
    errorAfterEcho(transport),
  ]),
  [
    "one error fails a read",
    /\[visible-error\] olga GET .* failed with 500/,
    async (sim) => {
      await oneLog(sim);
      await withOneError(sim, "before", () => details(sim, sim.focus, "olga"));
    },
  ],
  [
    "one error closes an EventSource for good at its renewal",
    /\[tail-closed\] .* by a 500/,
    async (sim) => {
      const route = await oneLog(sim);
      await sim.take("follow", () => follow(sim));
      await withOneError(sim, "before", () => sim.world.wait(2 * MINUTE));
      await sim.take("echo", () => sendEcho(sim, route, NOTE));
      await sim.take("wait", () => sim.world.wait(30 * SECOND));
    },
  ],
  [
    "sessions call an overloaded directory at a constant rate",
    /\[back-off\]/,
    (sim) => sim.take("overload", () => overload(sim, FLAGS.overloaded)),
  ],
  [
    "a session calls back into the directory that is erasing it",
    new RegExp(`\\[call-back\\] .* ${DIRECTORY}`),
    async (sim) => {
      await oneLog(sim);
      await sim.take("erase", () => eraseUser(sim, "alice"));
    },
  ],
  [
    "an idle session wakes each day",
    /\[idle-wake\]/,
    async (sim) => {
      await oneLog(sim);
      await sim.take("idle", () => idle(sim, 1.5 * DAY));
    },
  ],
];

let release;
let current;

beforeAll(async () => {
  [release, current] = await Promise.all([buildWorker(RELEASE), buildWorker()]);
});

describe.each(FAULTS)("%s", { timeout: 180_000 }, (_, caught, story) => {
  test("is caught in the release", () =>
    expect(simulate({ worker: release, seed: 1, hasStates: false }, story)).rejects.toThrow(
      caught,
    ));

  test("is not in this checkout", () =>
    simulate({ worker: current, seed: 1 }, story).catch((error) => {
      throw new Error(`${error.trace.last(60)}\n\n${error.message}`, { cause: error });
    }));
});

test("a session can sleep after its stream has come for a ticket that was lost", async () => {
  await simulate({ worker: current, seed: 1 }, async (sim) => {
    await oneLog(sim, "sse");
    let lost = 0;
    for (let round = 0; round < 10; round++) {
      const notes = await sim.watch(async () => {
        await sim.troubles.kill("deploy");
        await sim.world.wait(1);
        await sleep(sim);
        await sim.world.wait(15 * SECOND);
      });
      lost += notes.filter(({ method }) => method === "fetch").length - 1;
    }
    expect(lost).toBeGreaterThan(0);
  });
});
