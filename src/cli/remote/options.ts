import { InvalidArgumentError } from "commander";
import { Refusal } from "../../echo/errors.ts";
import { checkedPatience, type Labels, labelIn } from "../../echo/labels.ts";

export const SESSION_ARGUMENT = "a session's id, name or console link, or 'latest'";

export const wholeNumber =
  (min: number, max = Infinity) =>
  (given: string) => {
    if (/^\d{1,15}$/.test(given) && Number(given) >= min && Number(given) <= max)
      return Number(given);
    throw new InvalidArgumentError(
      `Give a whole number, ${min} ${max < Infinity ? `to ${max}` : "or more"}.`,
    );
  };

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

/** The length of a span such as `15m`. */
export function secondsIn(given: string): number | undefined {
  const unit = /^\d{1,5}[smhd]$/.test(given) ? UNIT_SECONDS[given.slice(-1)] : undefined;
  return unit && Number.parseInt(given, 10) * unit;
}

/** In seconds. */
export function duration(given: string): number {
  const seconds = /^\d{1,9}$/.test(given) ? Number(given) : secondsIn(given);
  if (seconds !== undefined) return seconds;
  throw new InvalidArgumentError("Give a duration such as 30s, 15m, 2h or 7d.");
}

/** In milliseconds, and no longer than a timer can wait. */
export const timeLimit = (given: string) => Math.min(duration(given) * 1000, 2 ** 31 - 1);

/** The server takes an empty filter for none, so an unset shell variable would match everything. */
export function notEmpty(given: string): string {
  if (given) return given;
  throw new InvalidArgumentError("It cannot be empty.");
}

/** Turns what the pure core refuses into a fault of the option. */
function checked<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new InvalidArgumentError(error.message) : error;
  }
}

export function moreLabels(given: string, others: Labels = {}): Labels {
  const [key, value] = checked(() => labelIn(given));
  if (Object.hasOwn(others, key) && others[key] !== value) {
    throw new InvalidArgumentError(`A session has only one value for ${key}.`);
  }
  return { ...others, [key]: value };
}

export const patience = (given: string) => checked(() => checkedPatience(duration(given)));
