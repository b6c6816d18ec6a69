import { invalid } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { clip } from "./text.ts";

// What a program, and never a model, says of a session: its labels and its patience.

export type Labels = Record<string, string>;

/** A change to a session. Whatever it leaves out stays, and `null` removes. */
export interface Terms {
  labels?: Record<string, string | null>;
  /** Seconds. */
  silent_after?: number | null;
}

function checkedLabel(key: string, value: unknown): [string, string] {
  if (!/^[\w.-]{1,40}$/.test(key)) {
    throw invalid(
      `The label key '${clip(key, 50)}' must be 1 to 40 of the characters A-Z, a-z, 0-9, _, . and -.`,
    );
  }
  if (typeof value === "string" && /^\P{Surrogate}{1,128}$/u.test(value)) return [key, value];
  throw invalid(`The label '${key}' must have a string of 1 to 128 characters as its value.`);
}

function withinLimit<Value>(entries: [string, Value][]): Record<string, Value> {
  const labels = Object.fromEntries(entries);
  const count = Object.values(labels).filter((value) => value !== null).length;
  if (count <= LIMITS.labels) return labels;
  throw invalid(`A session can have up to ${LIMITS.labels} labels, and this would make ${count}.`);
}

/** One label as a URL or a command line spells it: `key=value`. */
export function labelIn(text: string): [key: string, value: string] {
  const at = text.indexOf("=");
  if (at < 0) throw invalid(`The label '${clip(text, 50)}' must have the form key=value.`);
  return checkedLabel(text.slice(0, at), text.slice(at + 1));
}

export const labelsIn = (texts: string[]): Labels => withinLimit(texts.map(labelIn));

/** The terms in a caller's JSON. Nothing if it gave none. */
export function checkedTerms(given: {
  labels?: unknown;
  silent_after?: unknown;
}): Terms | undefined {
  const labels = given.labels ?? undefined;
  const { silent_after } = given;
  if (labels === undefined && silent_after === undefined) return undefined;
  return {
    labels: labels === undefined ? undefined : checkedLabels(labels),
    silent_after:
      silent_after === undefined || silent_after === null
        ? silent_after
        : checkedPatience(silent_after),
  };
}

function checkedLabels(given: unknown): Terms["labels"] {
  if (Object.prototype.toString.call(given) !== "[object Object]") {
    throw invalid('labels must be an object of strings, such as {"pr":"12"}.');
  }
  return withinLimit<string | null>(
    Object.entries(given as object).flatMap(([key, value]) => {
      if (value === undefined) return [];
      return [value === null ? [checkedLabel(key, "-")[0], null] : checkedLabel(key, value)];
    }),
  );
}

export function checkedPatience(seconds: unknown): number {
  const { least, most } = LIMITS.patienceSeconds;
  if (Number.isInteger(seconds) && Number(seconds) >= least && Number(seconds) <= most) {
    return Number(seconds);
  }
  throw invalid(`silent_after must be a whole number of seconds, from ${least} to ${most}.`);
}

/** Throws if there would be too many. */
export function changedLabels(labels: Labels, change: Terms["labels"]): Labels {
  const entries = Object.entries({ ...labels, ...change });
  return withinLimit(entries.filter((entry): entry is [string, string] => entry[1] !== null));
}
