const numbers = new Intl.NumberFormat();
const relative = new Intl.RelativeTimeFormat("en", { style: "short" });
const CLOCK = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" } as const;
const clocks = new Intl.DateTimeFormat(undefined, { ...CLOCK, fractionalSecondDigits: 3 });
const dates = new Intl.DateTimeFormat(undefined, { ...CLOCK, month: "short", day: "numeric" });

type Time = string | number;

export const count = (value: number) => numbers.format(value);
export const plural = (value: number, noun: string) =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Never rounded to none or to all, unless it is. */
export function percent(part: number, whole: number): string {
  const share = whole === 0 ? 0 : (100 * part) / whole;
  if (share > 0 && share < 0.1) return "<0.1%";
  if (share > 99 && share < 100) return ">99%";
  return `${count(Number(share.toFixed(share < 10 ? 1 : 0)))}%`;
}

/** The local time of day, to the millisecond. */
export const clock = (time: Time) => clocks.format(new Date(time));
export const dateAndTime = (time: Time) => dates.format(new Date(time));

export function bytes(size: number): string {
  if (size < 1024) return `${size} B`;
  const power = Math.min(Math.floor(Math.log2(size) / 10), 3);
  return `${(size / 1024 ** power).toFixed(1)} ${"KMG"[power - 1]}iB`;
}

const UNITS = [
  ["day", 86_400_000],
  ["hour", 3_600_000],
  ["minute", 60_000],
] as const;

/** The two largest units, as in "4m 12s", or only the largest. */
export function duration(ms: number, units: 1 | 2 = 2): string {
  const seconds = Math.max(Math.floor(ms / 1000), 0);
  const amounts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60];
  const parts = amounts.map((amount, at) => `${Math.floor(amount)}${"dhms"[at]}`);
  const first = amounts.findIndex((amount) => amount >= 1);
  return parts.slice(first).slice(0, units).join(" ");
}

export function fromNow(time: Time, now = Date.now()): string {
  const ms = new Date(time).getTime() - now;
  for (const [unit, size] of UNITS) {
    if (Math.abs(ms) >= size) return relative.format(Math.round(ms / size), unit);
  }
  return Math.abs(ms) < 10_000 ? "just now" : relative.format(Math.trunc(ms / 1000), "second");
}
