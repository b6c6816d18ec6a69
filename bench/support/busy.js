// Sessions that emit as fast as they are answered.
import { STAGES } from "./job.js";
import { interleaved, median, rate, times } from "./measure.js";

const SESSIONS = 16;

function throughStages({ echo }) {
  let sent = 0;
  return () => echo(STAGES[sent++ % STAGES.length]);
}

/** Keep a group small: workerd evicts an object that waits ten seconds for its next turn. */
export async function throughput(openers, { warmUps, rounds, ms }) {
  const all = [];
  const contenders = {};
  for (const [name, open] of Object.entries(openers)) {
    const sessions = await times(SESSIONS, open);
    const calls = sessions.map(throughStages);
    contenders[name] = () => rate(calls, ms);
    all.push(...sessions);
  }
  await interleaved(contenders, warmUps);
  const rates = await interleaved(contenders, rounds);
  for (const { close } of all) close?.();
  return rates;
}

// Of neighbours in time, so that a slow spell of the machine cancels out.
export const ratio = (a, b) => median(a.map((value, round) => value / b[round]));
