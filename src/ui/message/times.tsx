import { useContext } from "preact/hooks";
import { Surface } from "../surface.ts";

// Times in the reader's words. One that would lose anything by that stays as it was sent.

const DATE = /^([1-9]\d{3}-\d\d-\d\d)(T\d\d:\d\d:\d\d(\.\d{1,3}0*)?(Z|[+-]\d\d:\d\d))?$/i;
const DURATION = /^P(\d+Y)?(\d+M)?(\d+W)?(\d+D)?(?:T(\d+H)?(\d+M)?(\d+(?:\.\d+)?S)?)?$/;
const UNITS = ["year", "month", "week", "day", "hour", "minute", "second"];
const DAY = { year: "numeric", month: "short", day: "numeric" } as const;
const CLOCK = { hour: "numeric", minute: "2-digit", second: "2-digit" } as const;

const inWords = ({ host }: Surface, time: Date, options: Intl.DateTimeFormatOptions) =>
  host?.formatTime(time, options) ?? time.toLocaleString(undefined, options);

function dateWords(text: string, surface: Surface): string | undefined {
  const [, day = "", clock, fraction] = DATE.exec(text) ?? [];
  const time = new Date(text);
  // A browser takes 30 February for a day in March.
  if (Number.isNaN(time.getTime()) || !new Date(day).toJSON()?.startsWith(day)) return undefined;
  if (!clock) return inWords(surface, time, { ...DAY, timeZone: "UTC" });
  const fractionalSecondDigits = Number(fraction) ? 3 : undefined;
  const options = { ...DAY, ...CLOCK, fractionalSecondDigits, timeZoneName: "short" } as const;
  return inWords(surface, time, options);
}

function durationWords(text: string): string | undefined {
  const parts = (DURATION.exec(text) ?? []).slice(1).flatMap((part, at) => {
    const amount = part?.slice(0, -1);
    return amount ? `${amount} ${UNITS[at]}${amount === "1" ? "" : "s"}` : [];
  });
  return parts.join(" ") || undefined;
}

/** For a string whose schema gives it `format`. */
export function timeWords(text: string, format: string | undefined, surface: Surface) {
  if (format === "duration") return durationWords(text);
  return format === "date" || format === "date-time" ? dateWords(text, surface) : undefined;
}

const HALF_A_DAY_MS = 12 * 60 * 60_000;

/** When something happened. Unless it is `whole`, a recent time goes without its day. */
export function Moment({ iso, whole }: { iso: string; whole?: boolean }) {
  const surface = useContext(Surface);
  const time = new Date(iso);
  const isRecent = Date.now() - time.getTime() < HALF_A_DAY_MS;
  const short = isRecent ? CLOCK : { ...DAY, ...CLOCK, year: undefined };
  return (
    <time class="muted small" dateTime={iso} title={iso}>
      {inWords(surface, time, whole ? { ...DAY, ...CLOCK, timeZoneName: "short" } : short)}
    </time>
  );
}
