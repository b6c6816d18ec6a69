// Says why a value failed. It runs only after the verdict, and stops at the limit on details.
import type { Detail } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { clip } from "../text.ts";
import { adviseOnBlanks } from "./blanks.ts";
import { unionFaults } from "./branches.ts";
import { isAmong, repeats } from "./keywords.ts";
import {
  allowedValues,
  formatMessage,
  keywordMessage,
  missingProperty,
  mustBe,
  show,
  sketch,
  unknownProperty,
} from "./messages.ts";
import { type Applicator, conjuncts, itemAt, type Node } from "./node.ts";
import { type Fault, Place, sameFault } from "./place.ts";
import type { Caller, KeywordError, Trial } from "./trial.ts";
import { nodesInPlace, unevaluatedFailures } from "./unevaluated.ts";
import { isObject, type Value } from "./value.ts";

const MESSAGE_LENGTH = 800;

interface FailedChild {
  child: number;
  via: Applicator;
  key: string | number | undefined;
}

export function explain(root: number, value: Value, trial: Trial): Detail[] {
  const top = new Place(value);
  const faultsAt = (place: Place) => faultsOf(root, place, trial);
  return adviseOnBlanks(faultsAt(top), top, faultsAt).map(({ place, message }) => ({
    path: place.path,
    message,
  }));
}

function faultsOf(index: number, place: Place, trial: Trial): Fault[] {
  const known = place.explained.get(index);
  if (known) return known;
  const faults: Fault[] = [];
  for (const found of search(index, place, trial)) {
    const fault = { place: found.place, message: clip(found.message, MESSAGE_LENGTH) };
    if (!faults.some((other) => sameFault(other, fault))) faults.push(fault);
    if (faults.length === LIMITS.details) break;
  }
  place.explained.set(index, faults);
  return faults;
}

function* search(index: number, place: Place, trial: Trial): Generator<Fault> {
  const node = trial.node(index);
  const { value } = place;
  // The allowed values say all there is to say; after them, the type does.
  const listed = allowedValues(index, trial);
  if (listed && !isAmong(value, listed, trial))
    return yield { place, message: mustBe(listed, [], value) };
  const children: FailedChild[] = [];
  const caller: Caller = {
    trial,
    childFailed: (child, via, key) => children.push({ child, via, key }) >= LIMITS.details,
  };
  const validator = itemAt(trial.validators, index);
  validator.call(caller, value);
  const errors = (validator.errors ?? []).flatMap((error) => ({
    ...error,
    keyword: error.keyword.replace("exact:", ""),
  }));

  const mistyped = errors.filter(({ keyword }) => keyword === "type");
  for (const error of mistyped.length > 0 ? mistyped : errors)
    yield* keywordFaults(error, node, place, trial);
  if (mistyped.length > 0) return;
  for (const child of children) yield* childFaults(child, node, place, trial);
}

function* keywordFaults(
  error: KeywordError,
  node: Node,
  place: Place,
  trial: Trial,
): Generator<Fault> {
  const { keyword, params } = error;
  const { value } = place;
  if (params.missingProperty !== undefined) {
    const message =
      params.property === undefined
        ? missingProperty(node, params.missingProperty, trial)
        : `is required when ${show(params.property)} is present`;
    yield { place: place.child(params.missingProperty), message };
  } else if (keyword === "anyOf" || keyword === "oneOf") {
    const union = node[keyword] ?? [];
    const passing = union.filter((branch) => trial.accepts(branch, value));
    if (passing.length === 0) {
      yield* unionFaults(union, place, trial, (branch, at) => faultsOf(branch, at, trial));
    } else {
      const both = passing.slice(0, 2).map((branch) => sketch(branch, trial));
      yield { place, message: `must match only one alternative, not both ${both.join(" and ")}` };
    }
  } else if (keyword === "uniqueItems" && Array.isArray(value)) {
    for (const [at, first] of repeats(value, trial)) {
      yield { place: place.child(at), message: `repeats item ${first}; items must be unique` };
    }
  } else if (keyword === "unevaluatedItems" || keyword === "unevaluatedProperties") {
    const child = node[keyword] ?? 0;
    for (const key of unevaluatedFailures(node, value, trial)) {
      yield* childFaults({ child, via: keyword, key }, node, place, trial);
    }
  } else if (keyword !== "if")
    yield { place, message: keywordMessage(keyword, node, value, trial) };
}

function childFaults(
  { child, via, key }: FailedChild,
  node: Node,
  place: Place,
  trial: Trial,
): Fault[] {
  const { value } = place;
  const at = key === undefined ? place : place.child(key);
  if (via === "propertyNames") {
    const takesText = conjuncts(trial.nodes, child).every(
      ({ type }) => type?.includes("string") ?? true,
    );
    // A name cannot lose its quotes.
    if (!takesText) return [{ place: at, message: "is not allowed; remove it" }];
    return faultsOf(child, new Place(String(key)), trial).map(({ message }) => ({
      place: at,
      message: `has a name that ${message.replace(/, but text arrived.*/s, "")}`,
    }));
  }
  if (trial.node(child).never && key !== undefined) {
    const isUnknown = via === "additionalProperties" || via === "unevaluatedProperties";
    if (!isUnknown || !isObject(value))
      return [{ place: at, message: "is not allowed; remove it" }];
    const nodes = via === "additionalProperties" ? [node] : nodesInPlace(node, value, trial);
    return [{ place: at, message: unknownProperty(String(key), value, nodes, trial) }];
  }
  const faults = faultsOf(child, at, trial);
  if (via === "allOf") {
    // The patterns of the other parts count for a format's advice too.
    return faults.map((fault) => {
      const [, format] =
        (fault.place === place && /^must be a valid ([\w-]+)/.exec(fault.message)) || [];
      return format ? { place, message: formatMessage(format, node, value, trial) } : fault;
    });
  }
  if ((via !== "then" && via !== "else") || node.if === undefined) return faults;
  // A bare "is required" would seem to contradict the schema's own list.
  const condition = `, ${via === "then" ? "given" : "unless"} ${sketch(node.if, trial)}`;
  return faults.map((fault) =>
    fault.message === "is required" ? { ...fault, message: fault.message + condition } : fault,
  );
}
