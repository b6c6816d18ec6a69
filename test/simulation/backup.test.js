import { rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { tempFolder } from "../support/server.js";
import { buildWorker } from "./build.js";
import { MINUTE } from "./model/time.js";
import { simulate } from "./simulation.js";
import { backUp } from "./steps/backup.js";
import { sendEcho } from "./steps/echoes.js";
import { end, reopen } from "./steps/lifecycle.js";
import { goodMessage, NAMES } from "./steps/messages.js";
import { routeOf } from "./steps/routes.js";
import { FLAGS } from "./troubles.js";

test("a backup holds what came after a reopening that the list has not heard of", async () => {
  const dir = tempFolder();
  onTestFinished(() => rmSync(dir, { recursive: true }));
  await simulate({ worker: await buildWorker(), seed: 1 }, async (sim) => {
    const echoTo = async (name) =>
      sendEcho(sim, await routeOf(sim, "alice", "api", name), goodMessage(sim.random));
    for (const name of NAMES) await echoTo(name);
    for (const log of sim.model.kept) await end(sim, log, "alice");
    await sim.world.wait(10 * MINUTE);
    expect(await backUp(sim, dir)).toBe(0);

    sim.troubles.failDirectory(FLAGS.overloaded);
    for (const name of NAMES) {
      await reopen(sim, { user: "alice", name });
      await echoTo(name);
    }
    await sim.world.wait(10 * MINUTE);
    await sim.troubles.kill("restart");
    sim.troubles.mendDirectory();
    expect(await backUp(sim, dir)).toBe(0);
  });
});
