export function percentile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))];
}

export const median = (values) => percentile(values, 0.5);

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, n) => make(n)));

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Calls a second, with each of `calls` repeated by a caller of its own. */
export async function rate(calls, ms) {
  const start = performance.now();
  let count = 0;
  await Promise.all(
    calls.map(async (call) => {
      for (; performance.now() - start < ms; count++) await call();
    }),
  );
  return (count * 1000) / (performance.now() - start);
}

/** Runs the contenders in turn, starting with another each round. Gives each one's results. */
export async function interleaved(contenders, rounds) {
  const names = Object.keys(contenders);
  const results = mapValues(contenders, () => []);
  for (let round = 0; round < rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(index + round) % names.length];
      results[name].push(await contenders[name]());
    }
  }
  return results;
}

/** Each call's times in ms, one call at a time. */
export const latencies = (calls, rounds) =>
  interleaved(
    mapValues(calls, (call) => () => timed(call)),
    rounds,
  );

export const progress = (text) => console.error(`${process.uptime().toFixed(0)} s: ${text}`);
