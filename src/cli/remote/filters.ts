import { InvalidArgumentError } from "commander";
import * as z from "zod";
import { TRANSPORTS } from "../../contract/transport.ts";
import { STATES, type State } from "../../echo/state.ts";
import { Parameter, type RemoteCommand } from "./command.ts";
import { moreLabels, notEmpty, secondsIn } from "./options.ts";

const isoTime = z.union([z.iso.date(), z.iso.datetime({ offset: true })]);

const timeOrSpan = (sign: 1 | -1, span: string) => (given: string) => {
  const seconds = secondsIn(given);
  if (seconds !== undefined) return new Date(Date.now() + sign * seconds * 1000).toISOString();
  if (isoTime.safeParse(given).success) return new Date(given).toISOString();
  throw new InvalidArgumentError(
    `Give ${span} (30s, 15m, 2h, 7d), a date (2026-01-31) or a time (2026-01-31T09:00:00Z).`,
  );
};

/** An ISO time in UTC, from a time, a date or an age such as `15m`. */
export const time = timeOrSpan(-1, "an age");

/** The same, where `15m` counts from now on. */
export const laterTime = timeOrSpan(1, "a duration");

function moreStates(given: string, others: State[] = []): State[] {
  const states = given.split(",").map((word) => STATES.find((state) => state === word.trim()));
  if (states.every((state) => state !== undefined)) return [...others, ...states];
  throw new InvalidArgumentError(`Give one or more of ${STATES.join(", ")}.`);
}

export const labelFilter = () =>
  new Parameter("--label <key=value>", "only sessions with this label; can be repeated").argParser(
    moreLabels,
  );

/** Adds the filters of the list of sessions, but for `--user`. */
export const withSessionFilter = (command: RemoteCommand) =>
  command
    .option("--state <states>", "only those in these states, such as failed,silent", moreStates)
    .addOption(labelFilter())
    .option("--name <name>", "only those of this name", notEmpty)
    .option("--name-prefix <text>", "only those whose name starts with this", notEmpty)
    .addOption(new Parameter("--transport <name>", "only this transport's").choices(TRANSPORTS))
    .option("--refused", "only those with a refused echo")
    .option("--undelivered", "only those whose delivery to the webhook is failing")
    .option("--since <time>", "last active at or after a time, a date or an age such as 2h", time)
    .option("--until <time>", "last active before it", time);
