// Warns where the served form of a Zod schema still judges a value otherwise than Zod does.

import { stepsOf } from "../../echo/json-text.ts";
import { clip } from "../../echo/text.ts";
import type { Verdict } from "../../echo/types.ts";
import { show } from "../../echo/verdict/messages.ts";
import type { Value } from "../../echo/verdict/value.ts";
import { valueAt } from "../pointers.ts";
import type { Document } from "../read/documents.ts";

const MOST_WARNINGS = 20;
const CAUSE_LENGTH = 160;

export function warnOfDisagreements(document: Document, verdictOf: (value: Value) => Verdict) {
  const told = new Set<string>();
  for (const { value, issue } of document.samples ?? []) {
    const verdict = verdictOf(value);
    const [detail] = verdict.kind === "valid" ? [] : verdict.details;
    const fault = detail ?? issue;
    if (!fault || (detail && issue) || told.has(fault.path)) continue;
    const part = valueAt(value, stepsOf(fault.path));
    const where = fault.path || "the payload";
    const what =
      part === undefined ? `a payload without ${where}` : `${show(part, 80)} as ${where}`;
    const [accepter, refuser] = detail ? ["Zod", "the server"] : ["The server", "Zod"];
    const cause = clip(fault.message, CAUSE_LENGTH);
    document.warn([], `${accepter} accepts ${what}, but ${refuser} refuses it: ${cause}`);
    if (told.add(fault.path).size === MOST_WARNINGS) return;
  }
}
