import { Command, InvalidArgumentError, Option } from "commander";
import { z } from "zod";
import type { SessionQuery } from "../../client/index.ts";
import { session } from "../../contract/shapes.ts";
import { DEFAULT_URL } from "./connect.ts";
import { EXIT } from "./failures.ts";

export interface CommonOptions {
  url: string;
  json?: true;
}

export const SESSION_ARGUMENT = "a session's id, name or console link, or 'latest'";

const HELP = `
ECHO_KEY holds the access key. For a server on this machine it defaults to the
operator key in .dev.vars.

Exit codes: ${EXIT.unavailable} server unavailable, ${EXIT.denied} key refused, ${EXIT.notFound} no such session, key or grant, 1 anything else.`;

/** A command that reads the log API. */
export const logCommand = (name: string) =>
  new Command(name)
    .addOption(new Option("--url <url>", "the server").env("ECHO_URL").default(DEFAULT_URL))
    .addHelpText("after", HELP);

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

export type SessionFilter = Omit<SessionQuery, "name_prefix" | "limit" | "cursor"> & {
  namePrefix?: string;
};

export const sessionQuery = ({ namePrefix, ...filter }: SessionFilter): SessionQuery => ({
  ...filter,
  name_prefix: namePrefix,
});

/** Adds the options that make a `SessionFilter`, but for `--user`. */
export const withSessionFilter = (command: Command) =>
  command
    .option("--name <name>", "only those of this name", notEmpty)
    .option("--name-prefix <text>", "only those whose name starts with this", notEmpty)
    .addOption(
      new Option("--transport <name>", "only this transport's").choices(
        session.shape.transport.options,
      ),
    )
    .option("--refused", "only those with a refused echo")
    .option("--undelivered", "only those whose delivery to the webhook is failing")
    .option("--since <time>", "last active at or after a time, a date or an age such as 2h", time)
    .option("--until <time>", "last active before it", time);
