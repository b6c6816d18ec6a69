import { meter } from "./meter.js";

/** As if 100,000 sessions had come in a month. */
export const SESSION_GAP_MS = 25_000;

const BATCH = 1000;

/** Lists finished sessions in a server of `startFilled`, the first of them at the time `from`. */
export async function fillDirectory(server, count, from) {
  for (let first = 0; first < count; first += BATCH) {
    const size = Math.min(BATCH, count - first);
    await meter(server, "fill-directory", first, size, from, SESSION_GAP_MS, "finished");
  }
}
