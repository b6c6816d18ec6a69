/** How often a page asks again. Every request is billed, so it follows what there is to see. */
export interface Pace {
  /** The wait just after a change, or after the person at the page has done something. */
  quickMs: number;
  /** The longest that waits grow while neither happens. */
  slowestMs: number;
  /** The shortest wait on a page that nobody is using, however much changes. */
  unattendedMs: number;
}

export const LIVE: Pace = { quickMs: 2000, slowestMs: 30_000, unattendedMs: 10_000 };
export const RETRYING: Pace = { quickMs: 3000, slowestMs: 60_000, unattendedMs: 10_000 };

/** A wait is this share of the time for which nothing has happened. */
const SHARE_OF_QUIET = 0.1;
const ATTENTION_MS = 5 * 60_000;
const SIGNS_OF_USE = [
  "pointermove",
  "pointerdown",
  "keydown",
  "wheel",
  "focus",
  "visibilitychange",
];

/** `quietMs` have passed since anything happened, and `unusedMs` since the person did anything. */
export function waitAt(pace: Pace, quietMs: number, unusedMs: number): number {
  const shortest = unusedMs < ATTENTION_MS ? pace.quickMs : pace.unattendedMs;
  return Math.max(shortest, Math.min(quietMs * SHARE_OF_QUIET, pace.slowestMs));
}

/** Calls `listener` whenever the person uses the page, shows it or hides it. */
export function onUse(listener: () => void, signal: AbortSignal): void {
  for (const type of SIGNS_OF_USE) {
    addEventListener(type, listener, { signal, capture: true, passive: true });
  }
}
