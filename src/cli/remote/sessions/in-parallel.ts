import { withProgress } from "../terminal/output.ts";

const AT_ONCE = 4;

/** After a failure no further item starts, and those under way finish before it is thrown. */
export async function inParallel<T>(
  items: T[],
  wantsProgress: boolean | undefined,
  describe: (done: number) => string,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const queue = items.values();
  const errors: unknown[] = [];
  let done = 0;
  async function worker() {
    for (const item of queue) {
      if (errors.length > 0) return;
      await work(item).catch((error) => errors.push(error));
      done++;
    }
  }
  const workers = () => Promise.all(Array.from({ length: AT_ONCE }, worker));
  await withProgress(wantsProgress, () => describe(done), workers);
  if (errors.length > 0) throw errors[0];
}
