// Under `echo-mcp serve` all objects share one process and one disk, and workerd says only
// "internal error" when either runs out. On Cloudflare none of this applies.
import type { Env } from "./env.ts";

/** workerd closes an object's files after 10 idle seconds. */
const AWAKE_MS = 12_000;
const POLL_MS = 50;
/** Work that wakes session after session leaves the rest of the room to agents. */
const SWEEP_SHARE = 0.6;

/** When each object was last used, the oldest first. */
const awake = new Map<string, number>();

export function noteAwake(env: Env, objectName: string): void {
  if (!env.ECHO_LOCAL_OBJECTS) return;
  awake.delete(objectName);
  awake.set(objectName, Date.now());
  forgetSleepers();
}

function forgetSleepers(): void {
  for (const [name, usedAt] of awake) {
    if (Date.now() - usedAt < AWAKE_MS) return;
    awake.delete(name);
  }
}

/** Waits until the process has enough files left to wake this object. */
export async function roomFor(env: Env, objectName: string, share = 1): Promise<void> {
  const most = (env.ECHO_LOCAL_OBJECTS ?? Infinity) * share;
  for (forgetSleepers(); awake.size >= most && !awake.has(objectName); forgetSleepers()) {
    await scheduler.wait(POLL_MS);
  }
  noteAwake(env, objectName);
}

export const roomToSweep = (env: Env, objectName: string) => roomFor(env, objectName, SWEEP_SHARE);

/** A fault of the machine. Its message is for callers too, so it names no path. */
export class HostFault extends Error {
  readonly overloaded = true;
}

/** What is wrong with the machine, if anything is. */
export async function hostFault({ ECHO_LOCAL_CHECK }: Env): Promise<HostFault | undefined> {
  const cause = await ECHO_LOCAL_CHECK?.fetch("http://host/").then(
    (response) => response.text(),
    () => "The server seems to have run out of open files. Raise `ulimit -n`, and start it again.",
  );
  return cause ? new HostFault(cause) : undefined;
}
