// Checks a schema against its dialect's meta-schema, with the engine that judges payloads.

import { dirname } from "node:path";
import { stepsOf } from "../../echo/json-text.ts";
import { LIMITS } from "../../echo/limits.ts";
import { judge } from "../../echo/verdict/judge.ts";
import { itemAt } from "../../echo/verdict/node.ts";
import type { Program } from "../../echo/verdict/trial.ts";
import { isObject, type Value } from "../../echo/verdict/value.ts";
import { ANNOTATIONS, DIALECTS, type Dialect } from "../dialects.ts";
import type { Steps } from "../pointers.ts";
import { valueAt } from "../pointers.ts";
import { Graph } from "../resolve/graph.ts";
import { Library } from "../resolve/library.ts";
import { childAt, childrenOf, type Location } from "../resolve/locations.ts";
import { standardAt } from "../resolve/standards.ts";
import { evaluate, generate } from "../validator/code.ts";

const programs = new Map<Dialect, Program>();

function compileMetaSchema(dialect: Dialect): Program {
  const standard = standardAt(DIALECTS[dialect]);
  if (!standard) throw new Error(`Ajv has no meta-schema for ${dialect}.`);
  const library = new Library(dirname(standard.path));
  const file = library.file(standard.path, standard.text);
  const { nodes } = new Graph(itemAt(library.link([file]), 0).root);
  // Generators write references such as `#/$defs/Page[Item]`, and patterns have their own check.
  const unformatted = nodes.map(({ format, ...node }) => node);
  return evaluate(generate(unformatted, [0]));
}

export function checkAgainstMetaSchema(location: Location) {
  const { document, schema, steps } = location;
  const { dialect } = document;
  const program = programs.get(dialect) ?? compileMetaSchema(dialect);
  programs.set(dialect, program);
  const verdict = judge(program, 0, schema);
  const details = verdict.kind === "valid" ? [] : verdict.details;
  for (const { path, message: forSender } of details) {
    // That advice is for a model that sends a payload, and this is a person's file.
    const message = forSender.replace(/, but text arrived.*/s, "");
    const at = stepsOf(path);
    const value = valueAt(schema, at);
    const report = isHarmless(location, at, value, message) ? document.warn : document.error;
    report([...steps, ...at], message + advice(at, value, message));
  }
  // A full list may be cut short, so the parts are asked one by one. Repeats are dropped later.
  if (details.length === LIMITS.details) childrenOf(location).forEach(checkAgainstMetaSchema);
}

/** Whether a fault leaves no doubt about any verdict. */
function isHarmless(top: Location, at: Steps, value: Value | undefined, message: string): boolean {
  const isInAnnotation = at.some(
    (step, depth) => ANNOTATIONS.includes(step) && childAt(top, at.slice(0, depth)),
  );
  if (isInAnnotation || message.startsWith("repeats item")) return true;
  // Draft-04 forbids these, and later drafts gave them their one possible meaning.
  if (typeof value === "boolean") return childAt(top, at) !== undefined;
  const isListOfNames = !/^(...Of|enum|type|items|prefixItems)$/.test(at.at(-1) ?? "");
  return isListOfNames && message.startsWith("must have at least 1 item");
}

/** For common slips, and the habits of other dialects. */
function advice(at: Steps, value: Value | undefined, message: string): string {
  const keyword = at.at(-1) ?? "";
  if (keyword === "items" && Array.isArray(value) && value.every(isObject) && value.length > 0) {
    return `; for a tuple use prefixItems, or set $schema to "${DIALECTS["draft-07"]}#"`;
  }
  if (typeof value === "string" && /^(-?[\d.]+|true|false)$/.test(value)) {
    return /^must be .*(number|integer|boolean)$/.test(message) ? "; remove the quotes" : "";
  }
  if (keyword.startsWith("exclusiveM") && message === "must be boolean") {
    return `; in draft-04 it is a flag, so set $schema to "${DIALECTS["draft-07"]}#"`;
  }
  if (keyword === "pattern" && Array.isArray(value)) return "; in YAML, put it in single quotes";
  if (value === null && /^(\$ref|pattern)$/.test(keyword))
    return "; in YAML, put a value that starts with # in quotes";
  if (at.slice(-2).includes("type") && [value].flat().includes(null))
    return '; write "null" in quotes';
  if (typeof value === "string" && /^(yes|no|on|off)$/i.test(value) && /boolean/.test(message)) {
    return "; write true or false";
  }
  if (typeof value !== "boolean") return "";
  if (keyword === "required") return "; list the property's name in its parent's required";
  return keyword.startsWith("exclusiveM") ? "; give the bound itself here" : "";
}
