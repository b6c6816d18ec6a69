// The rows of sessions that are awake, and the heap with many of them open.
import { setTimeout as sleep } from "node:timers/promises";
import { SMALL, streamable } from "./support/callers.js";
import { inspect } from "./support/inspector.js";
import { progress, times } from "./support/measure.js";
import { billFrom, total } from "./support/meter.js";
import { startMetered } from "./support/servers.js";

/** Long enough for the directory to hear of everything. */
const SETTLE_MS = 5000;

/** Rows written per echo, in open sessions, until the directory has caught up. */
async function rowsPerEcho(server, sessionCount, echoes, pauseMs) {
  const sessions = await times(sessionCount, () => streamable(server));
  const bill = await billFrom(server);
  await times(sessionCount, async (n) => {
    for (let sent = 0; sent < echoes; sent++) {
      await sessions[n].echo(SMALL);
      if (pauseMs) await sleep(pauseMs);
    }
  });
  await sleep(SETTLE_MS);
  return total((await bill()).rows) / (sessionCount * echoes);
}

async function memory(server) {
  const inspector = await inspect(server);
  const sessions = [];
  while (sessions.length < 1000) sessions.push(...(await times(10, () => streamable(server))));
  const heldAfter = async (rounds) => {
    for (let round = 0; round < rounds; round++) {
      await times(10, async (lane) => {
        for (let n = lane; n < sessions.length; n += 10) await sessions[n].echo(SMALL);
      });
    }
    return inspector.heldMb();
  };
  const held = {
    after_1000_messages: await heldAfter(1),
    after_10000_messages: await heldAfter(9),
  };
  inspector.close();
  return held;
}

export async function footprint() {
  const server = await startMetered();
  try {
    progress("Rows written");
    const rows_per_echo = {
      at_16_busy_sessions: await rowsPerEcho(server, 16, 500, 0),
      at_one_a_second: await rowsPerEcho(server, 4, 8, 1000),
      alone: await rowsPerEcho(server, 4, 1, 0),
    };
    progress("Memory");
    const heap_mb_at_1000_sessions = await memory(server);
    return { rows_per_echo, heap_mb_at_1000_sessions };
  } finally {
    await server.stop();
  }
}
