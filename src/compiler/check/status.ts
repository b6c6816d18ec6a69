// Checks the root keyword that says how a session stands, against the payloads that the schema allows.

import { stepsOf } from "../../echo/json-text.ts";
import { OUTCOMES, STAGE_STATES, STATUS_KEYWORD } from "../../echo/status.ts";
import { show, suggestion } from "../../echo/verdict/messages.ts";
import { propertiesOf } from "../../echo/verdict/node.ts";
import { isObject, type Value, type ValueObject } from "../../echo/verdict/value.ts";
import type { Steps } from "../pointers.ts";
import type { Document } from "../read/documents.ts";
import { type Clauses, expand, typesOf } from "../resolve/alternatives.ts";
import { itemOf, tightest } from "../resolve/members.ts";
import type { Possibility } from "./possibility.ts";

const POINTER = /^(\/([^~/]|~[01])*)*$/;
const FORMS = {
  rule: '{"headline":"/summary","outcome":{"from":"/status"}}',
  outcome: `{"from":"/verdict","success":["approved"]}, or one of ${OUTCOMES.map((word) => `"${word}"`).join(", ")}`,
  stage: '{"name":"/step","from":"/state","success":["done"]}',
};

/** @param possibility A schema that has other errors has none. Then only the keyword's form is checked. */
export function checkStatus(document: Document, possibility?: Possibility) {
  const rule = isObject(document.root) ? document.root[STATUS_KEYWORD] : undefined;
  const error = (at: Steps, message: string) => document.error([STATUS_KEYWORD, ...at], message);
  const warn = (at: Steps, message: string) => document.warn([STATUS_KEYWORD, ...at], message);

  function isForm(
    value: Value | undefined,
    at: Steps,
    keys: string[],
    form: string,
  ): value is ValueObject {
    if (value !== undefined && !isObject(value)) error(at, `must be an object such as ${form}`);
    for (const key of Object.keys(isObject(value) ? value : {})) {
      if (!keys.includes(key))
        error([...at, key], `is not one of the keys ${keys.join(", ")}${suggestion(key, keys)}`);
    }
    return isObject(value);
  }

  function waysTo(pointer: Value | undefined, at: Steps): Clauses[] {
    if (typeof pointer !== "string" || !POINTER.test(pointer)) {
      const written = typeof pointer === "string" ? pointer.replace(/^[#$]?[./]?/, "") : "status";
      const example = show(`/${written.replaceAll(".", "/").replace(/~(?![01])/g, "~0")}`);
      error(at, `must be a JSON pointer into the payload, such as ${example}`);
      return [];
    }
    const ways = possibility ? follow(stepsOf(pointer), possibility) : [];
    if (typeof ways !== "string") return ways;
    error(at, `points to ${show(pointer)}, ${ways}`);
    return [];
  }

  function checkMeanings(meanings: ValueObject, part: string, words: readonly string[]) {
    const ways = waysTo(meanings.from, [part, "from"]);
    const canHave = (value: Value) =>
      ways.length === 0 || ways.some((way) => possibility?.admits(way, value));
    const meaning = new Map<Value, string>();
    for (const word of words.filter((listed) => listed in meanings)) {
      const values = meanings[word];
      if (!Array.isArray(values) || !values.every(isScalar)) {
        error(
          [part, word],
          'must be a list of strings, numbers, booleans or null, such as ["done"]',
        );
        continue;
      }
      for (const value of values) {
        const other = meaning.get(value) ?? word;
        if (other !== word)
          error([part, word], `lists ${show(value)}, as "${other}" does; keep one`);
        else if (!canHave(value))
          warn(
            [part, word],
            `lists ${show(value)}, which no payload has at ${show(meanings.from)}`,
          );
        meaning.set(value, word);
      }
    }
    if (words.every((word) => !(word in meanings) && !canHave(word))) {
      warn(
        [part],
        `never applies, since no payload has ${words.join(", ")} there; list the values that mean each, as in "success":["done"]`,
      );
    }
  }

  if (!isForm(rule, [], ["headline", "outcome", "stage"], FORMS.rule)) return;
  const { headline, outcome, stage } = rule;
  if (headline !== undefined) waysTo(headline, ["headline"]);
  const isFixed = OUTCOMES.some((word) => word === outcome);
  if (!isFixed && isForm(outcome, ["outcome"], ["from", ...OUTCOMES], FORMS.outcome)) {
    checkMeanings(outcome, "outcome", OUTCOMES);
  }
  if (isForm(stage, ["stage"], ["name", "from", ...STAGE_STATES], FORMS.stage)) {
    waysTo(stage.name, ["stage", "name"]);
    checkMeanings(stage, "stage", STAGE_STATES);
  }
}

/** A wide number is none, since it is never looked up. */
const isScalar = (value: Value) => value === null || !/object|symbol/.test(typeof value);

/** The ways to a scalar at some steps, or else why there is none. */
function follow(steps: Steps, possibility: Possibility): Clauses[] | string {
  const { nodes } = possibility.graph;
  const alternatives = (ways: Clauses[]) =>
    ways.flatMap((way) => expand(nodes, way).alternatives.map(possibility.parts));
  let ways: Clauses[] = [[[0]]];
  for (const step of steps) {
    const next = alternatives(ways).flatMap((parts) => {
      const types = typesOf(parts);
      const isIndex =
        /^(0|[1-9]\d*)$/.test(step) && Number(step) < (tightest("maxItems", parts) ?? Infinity);
      return [
        ...(types.includes("object") ? [possibility.property(parts, step)] : []),
        ...(types.includes("array") && isIndex ? [itemOf(parts, Number(step))] : []),
      ];
    });
    const names = new Set(ways.flat(2).flatMap((index) => [...propertiesOf(nodes, index)]));
    ways = [...new Map(next.map((way) => [JSON.stringify(way), way])).values()].filter(
      (way) => !possibility.whyNone(way),
    );
    if (ways.length === 0) {
      const advice = names.size > 0 ? `; it can have ${show([...names])}` : "";
      return `but no payload has ${show(step)} there${suggestion(step, [...names]) || advice}`;
    }
  }
  const isContainer = (type: string) => type === "object" || type === "array";
  if (!alternatives(ways).flatMap(typesOf).every(isContainer)) return ways;
  return "which is always an object or an array; point to a string, a number or a boolean inside it";
}
