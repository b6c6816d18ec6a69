// The entry point of the runtime that is bundled with generated validators.
import type { BuiltinSchema, Json, Verdict } from "../types.ts";
import { explain } from "./explain.ts";
import { codePoints, EXACT_KEYWORDS } from "./keywords.ts";
import { type Node, propertiesOf } from "./node.ts";
import { Unjudgeable } from "./numbers.ts";
import { type LinearPatterns, matchers } from "./patterns.ts";
import { Place } from "./place.ts";
import { type Program, Trial, type Validator } from "./trial.ts";
import { parseExact, type Value } from "./value.ts";

/** What the compiler writes for one schema. Node 0 is the root. */
export interface Generated {
  /** The nodes as JSON text, since a literal would round wide numbers and misread `__proto__`. */
  nodes: string;
  linear?: LinearPatterns;
  link(
    nodes: Node[],
    exact: typeof EXACT_KEYWORDS,
    length: typeof codePoints,
    matcher: Program["matcher"],
  ): Validator[];
}

export function load({ nodes: text, linear, link }: Generated): Program {
  const nodes = parseExact(text) as Node[];
  const matcher = matchers(linear);
  return { nodes, matcher, validators: link(nodes, EXACT_KEYWORDS, codePoints, matcher) };
}

export function judge(program: Program, node: number, value: Value): Verdict {
  const trial = new Trial(program);
  let accepted: boolean | undefined;
  try {
    accepted = trial.accepts(node, value);
    return accepted ? { kind: "valid" } : { kind: "invalid", details: explain(node, value, trial) };
  } catch (error) {
    // The stack's depth is the payload's times the length of the schema's chains of references.
    if (!(error instanceof Unjudgeable || error instanceof RangeError)) throw error;
    const detail =
      error instanceof Unjudgeable
        ? { path: locate(error.value, value), message: error.message }
        : { path: "", message: "is too deep or too long for this schema; flatten or split it" };
    return { kind: accepted === false ? "invalid" : "undecidable", details: [detail] };
  }
}

function locate(wanted: Value, root: Value): string {
  const stepsTo = (value: Value): string[] | undefined => {
    if (value === wanted) return [];
    if (typeof value !== "object" || value === null) return undefined;
    for (const [key, member] of Object.entries(value)) {
      const steps = stepsTo(member);
      if (steps) return [key, ...steps];
    }
    return undefined;
  };
  return (stepsTo(root) ?? []).reduce((place, step) => place.child(step), new Place(root)).path;
}

/** A `BuiltinSchema` as data. The tool's schema is JSON text. */
export type SchemaData = Omit<BuiltinSchema, "declares" | "judge" | "tool"> & {
  tool: { name: string; payload: string };
};

/** Loads on first use, so that a Worker's start does not grow with its schemas. */
export function builtin({ tool, ...data }: SchemaData, generated: Generated): BuiltinSchema {
  let program: Program | undefined;
  let properties: Set<string> | undefined;
  let payload: { [key: string]: Json } | undefined;
  return {
    ...data,
    tool: {
      name: tool.name,
      get payload() {
        payload ??= JSON.parse(tool.payload) as { [key: string]: Json };
        return payload;
      },
    },
    declares(property) {
      program ??= load(generated);
      properties ??= propertiesOf(program.nodes, 0);
      return properties.has(property);
    },
    judge({ value, text, hasWideNumbers }) {
      program ??= load(generated);
      return judge(program, 0, hasWideNumbers ? parseExact(text) : value);
    },
  };
}
