// A model's pace: sessions whose echoes are so far apart that their objects sleep between them.
import { setTimeout as sleep } from "node:timers/promises";
import { JOB } from "./job.js";
import { mapValues, timed } from "./measure.js";

export const SESSIONS = 20;
export const ECHOES = JOB.length;
export const GAP_MS = 16_000;

/** One call at a time, evenly spread, so that none meets the work that trails another. */
export async function emitAtPace(workloads, servers) {
  const runs = mapValues(workloads, () => ({ sessions: [], opening: [], waking: [] }));
  for (let round = 0; round < ECHOES; round++) {
    const names = Object.keys(workloads).filter((name) => round < workloads[name].echoes);
    const start = performance.now();
    for (let turn = 0; turn < SESSIONS * names.length; turn++) {
      const n = Math.floor(turn / names.length);
      const name = names[(turn + n + round) % names.length];
      const { sessions, opening, waking } = runs[name];
      const ms = await timed(async () => {
        sessions[n] ??= await workloads[name].open(servers[name], `job-${n}`);
        await sessions[n].echo(...JOB[round]);
      });
      (round === 0 ? opening : waking).push(ms);
      const next = start + ((turn + 1) * GAP_MS) / (SESSIONS * names.length);
      await sleep(Math.max(0, next - performance.now()));
    }
  }
  return runs;
}
