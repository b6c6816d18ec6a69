import { inspect, isDeepStrictEqual } from "node:util";

/** An answer that the contract does not allow. `rule` names the promise that it breaks. */
export class Violation extends Error {
  constructor(rule, text) {
    super(`[${rule}] ${text}`);
    this.rule = rule;
  }
}

export const show = (value) => inspect(value, { depth: 5, breakLength: 160, maxArrayLength: 30 });

/** `evidence` is shown only on a failure. */
export function check(holds, rule, text, evidence) {
  if (!holds) throw new Violation(rule, evidence ? `${text}\n${show(evidence)}` : text);
}

export const checkEqual = (got, expected, rule, text) =>
  check(isDeepStrictEqual(got, expected), rule, text, { got, expected });
