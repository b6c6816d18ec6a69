// How a session stands, as docs/reference/sessions.md defines it. None of it comes from the server's code.
import { isDeepStrictEqual } from "node:util";
import done from "../schemas/done-v1.json" with { type: "json" };
import review from "../schemas/review-v1.json" with { type: "json" };
import { isWithin, SECOND } from "./time.js";

export const DEFAULT_PATIENCE = 1800;
const OUTCOMES = ["success", "partial", "failed"];
export const STATES = ["running", "silent", ...OUTCOMES, "ended"];

const KEYWORDS = {
  "zenlix-agent-stage-v1": { stage: { name: "/stage", from: "/stage_status" } },
  "review-v1": review["x-echo-status"],
  "done-v1": done["x-echo-status"],
};

/** What one message says. The simulation's pointers are all one step long. */
export function statusOf({ schema_id, payload }) {
  const { headline, outcome, stage } = KEYWORDS[schema_id] ?? {};
  const at = (pointer) => pointer && payload[pointer.slice(1)];
  const means = (part, word) => !!part && (part[word] ?? [word]).includes(at(part.from));
  return {
    headline: at(headline) ?? at(stage?.name) ?? null,
    outcome: OUTCOMES.find((word) => outcome === word || means(outcome, word)) ?? null,
    isStart: means(stage, "start"),
  };
}

export function standingOf({ messages, runAfter, labels, patience, heard }) {
  const latest = (says) => messages.slice(runAfter).map(statusOf).findLast(says);
  const fields = {
    outcome: latest(({ outcome, isStart }) => outcome || isStart)?.outcome ?? null,
    headline: latest(({ headline }) => headline)?.headline ?? null,
    run_after: runAfter,
    labels,
  };
  const wait = patience * SECOND;
  return { fields, silentAt: { from: heard.from + wait, to: heard.to + wait } };
}

/** The states that an entry can have been in during a span. */
export function statesOf({ standing, fields }, { from, to }, silentAt = standing.silentAt) {
  if (standing.fields.outcome) return [standing.fields.outcome];
  if (fields.isEnded) return ["ended"];
  return [from < silentAt.to && "running", to >= silentAt.from && "silent"].filter(Boolean);
}

/** Whether a session that was shown during the span `when` stands as the entry does. */
export function standsAs(shown, entry, when) {
  const { outcome, headline, run_after, labels } = shown;
  const silentAt = Date.parse(shown.silent_at);
  return (
    isDeepStrictEqual({ outcome, headline, run_after, labels }, entry.standing.fields) &&
    isWithin(shown.silent_at, entry.standing.silentAt) &&
    statesOf(entry, when, { from: silentAt, to: silentAt }).includes(shown.state)
  );
}

/** `wanted` is a filter's `label`, such as `["pr=12"]`. */
export const hasLabels = (labels, wanted = []) =>
  wanted.every((label) => Object.entries(labels).some((pair) => pair.join("=") === label));
