import { InvalidArgumentError } from "commander";
import * as z from "zod";
import { TRANSPORTS } from "../../contract/transport.ts";
import { Parameter, type RemoteCommand } from "./command.ts";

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

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const isoTime = z.union([z.iso.date(), z.iso.datetime({ offset: true })]);

const timeOrSpan = (sign: 1 | -1, span: string) => (given: string) => {
  const unit = /^\d{1,5}[smhd]$/.test(given) && UNIT_MS[given.slice(-1)];
  if (unit) return new Date(Date.now() + sign * Number.parseInt(given, 10) * unit).toISOString();
  if (isoTime.safeParse(given).success) return new Date(given).toISOString();
  throw new InvalidArgumentError(
    `Give ${span} (30s, 15m, 2h, 7d), a date (2026-01-31) or a time (2026-01-31T09:00:00Z).`,
  );
};

/** An ISO time in UTC, from a time, a date or an age such as `15m`. */
export const time = timeOrSpan(-1, "an age");

/** The same, where `15m` counts from now on. */
export const laterTime = timeOrSpan(1, "a duration");

/** The server takes an empty filter for none, so an unset shell variable would match everything. */
export function notEmpty(given: string): string {
  if (given) return given;
  throw new InvalidArgumentError("It cannot be empty.");
}

/** Adds the filters of the list of sessions, but for `--user`. */
export const withSessionFilter = (command: RemoteCommand) =>
  command
    .option("--name <name>", "only those of this name", notEmpty)
    .option("--name-prefix <text>", "only those whose name starts with this", notEmpty)
    .addOption(new Parameter("--transport <name>", "only this transport's").choices(TRANSPORTS))
    .option("--refused", "only those with a refused echo")
    .option("--undelivered", "only those whose delivery to the webhook is failing")
    .option("--since <time>", "last active at or after a time, a date or an age such as 2h", time)
    .option("--until <time>", "last active before it", time);
