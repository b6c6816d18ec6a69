import { textAtPointer } from "./json-text.ts";
import { clip } from "./text.ts";
import { isWide } from "./wide-number.ts";

// What one message says of its job, by its schema's `x-echo-status`.

export const STATUS_KEYWORD = "x-echo-status";

export const OUTCOMES = ["success", "partial", "failed"] as const;
export const STAGE_STATES = ["start", "running", "success", "failed"] as const;

export type Outcome = (typeof OUTCOMES)[number];
export type StageState = (typeof STAGE_STATES)[number];

const HEADLINE_LENGTH = 200;

type Scalar = string | number | boolean | null;

/** Where a value is, and which values mean each word. A word with no list stands for itself. */
export type Meanings<Word extends string> = { from: string } & { [word in Word]?: Scalar[] };

/** The keyword's value. Its places are JSON pointers. */
export interface StatusRule {
  headline?: string;
  outcome?: Outcome | Meanings<Outcome>;
  stage?: { name: string } & Meanings<StageState>;
}

export interface Status {
  headline?: string;
  outcome?: Outcome;
  /** A message can name its stage and leave the state as it was. */
  stage?: { name: string; state?: StageState };
}

/** Earlier projects have these schemas without the keyword. */
const SHIPPED_RULES = new Map<string, StatusRule>([
  ["zenlix-agent-stage-v1", { stage: { name: "/stage", from: "/stage_status" } }],
  ["task-result-v1", { headline: "/summary", outcome: { from: "/status" } }],
]);

/** `schema` is as the server gives it out, and so has a keyword that `check` has passed. */
export const statusRuleOf = (schemaId: string, schema: unknown): StatusRule | undefined =>
  Object(schema)[STATUS_KEYWORD] ?? SHIPPED_RULES.get(schemaId);

/** `payload` is JSON text, in which a number still has all its digits. */
export function statusOf(rule: StatusRule | undefined, payload: string): Status {
  if (!rule) return {};
  const { outcome, stage } = rule;
  const name = stage && textOf(scalarAt(payload, stage.name));
  const headline = rule.headline === undefined ? "" : textOf(scalarAt(payload, rule.headline));
  return {
    headline: oneLine(headline) || oneLine(name) || undefined,
    outcome: typeof outcome === "object" ? wordIn(payload, outcome, OUTCOMES) : outcome,
    stage:
      stage && name !== undefined
        ? { name, state: wordIn(payload, stage, STAGE_STATES) }
        : undefined,
  };
}

/** The JSON text at a pointer, unless that is an object or an array. */
function scalarAt(payload: string, pointer: string): string | undefined {
  const text = textAtPointer(payload, pointer);
  return text === undefined || /^[[{]/.test(text) ? undefined : text;
}

function textOf(scalar: string | undefined): string | undefined {
  if (scalar === "null") return undefined;
  return scalar?.startsWith('"') ? JSON.parse(scalar) : scalar;
}

function wordIn<Word extends string>(
  payload: string,
  meanings: Meanings<Word>,
  words: readonly Word[],
): Word | undefined {
  const scalar = scalarAt(payload, meanings.from);
  // A wide number would be rounded into one that is listed.
  if (scalar === undefined || (/^[-\d]/.test(scalar) && isWide(scalar))) return undefined;
  const value: Scalar = JSON.parse(scalar);
  const listOf = (word: Word): Scalar[] | undefined => meanings[word];
  return (
    words.find((word) => listOf(word)?.includes(value)) ??
    words.find((word) => word === value && !listOf(word))
  );
}

function oneLine(text = ""): string {
  const lines = text.split(/[\n\v\f\r\u0085\u2028\u2029]/).flatMap((line) => line.trim() || []);
  return clip(lines.join(" "), HEADLINE_LENGTH).replace(/\p{Surrogate}/gu, "\ufffd");
}
