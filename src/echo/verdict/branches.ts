// Of a union whose branches all fail, finds the one that the sender evidently meant.
import { isAmong } from "./keywords.ts";
import { allowedValues, mustBe } from "./messages.ts";
import { conjuncts, listedIn, type Node } from "./node.ts";
import { type Fault, type Place, sameFault } from "./place.ts";
import type { Trial } from "./trial.ts";
import { isObject, own, typeOf, type Value, type ValueObject } from "./value.ts";

const ALTERNATIVES_SHOWN = 5;

interface Branch {
  index: number;
  parts: Node[];
}

type Explain = (node: number, place: Place) => Fault[];

export function unionFaults(
  union: number[],
  place: Place,
  trial: Trial,
  explain: Explain,
): Fault[] {
  const { value } = place;
  const all = flatten(union, value, trial).filter(({ parts }) => !parts.some((part) => part.never));
  let branches = all.filter((branch) => isOfKind(branch, value, trial));
  if (branches.length === 0) {
    const values = all.flatMap(({ index }) => allowedValues(index, trial) ?? []);
    const types = all.flatMap(({ parts }) =>
      listedIn(parts) ? [] : (parts.find((part) => part.type)?.type ?? []),
    );
    return [{ place, message: mustBe(values, types, value) }];
  }
  if (isObject(value)) {
    for (const key of propertyNames(branches)) {
      const narrowed = narrowByTag(branches, key, value, trial);
      if (typeof narrowed === "string") return [{ place: place.child(key), message: narrowed }];
      branches = narrowed;
    }
    const known = (branch: Branch) =>
      propertyNames([branch]).filter((key) => Object.hasOwn(value, key)).length;
    branches = best(branches, known);
  }
  const explained = branches.map(({ index }) => explain(index, place));
  const likeliest = best(explained, (faults) => -faults.length);
  return merge([...listedChoice(all, branches, place, trial), ...likeliest], place);
}

/** Values that other branches list, as an `enum` beside a `pattern` does, are the easiest mend. */
function listedChoice(all: Branch[], explained: Branch[], place: Place, trial: Trial): Fault[][] {
  const { value } = place;
  const values = all
    .filter((branch) => !explained.includes(branch))
    .flatMap(({ index }) => allowedValues(index, trial) ?? []);
  const isNear =
    typeof value !== "object" && values.some((other) => typeOf(other) === typeOf(value));
  return isNear ? [[{ place, message: mustBe(values, [], value) }]] : [];
}

/** A branch that is only another union stands for that union's branches. */
function flatten(union: number[], value: Value, trial: Trial): Branch[] {
  const seen = new Set<number>();
  const branches: Branch[] = [];
  const visit = (index: number) => {
    if (seen.has(index)) return;
    seen.add(index);
    const node = trial.node(index);
    const inner = Object.keys(node).length === 1 ? (node.anyOf ?? node.oneOf) : undefined;
    if (inner && !inner.some((child) => trial.accepts(child, value))) inner.forEach(visit);
    else branches.push({ index, parts: conjuncts(trial.nodes, index) });
  };
  union.forEach(visit);
  return branches;
}

function isOfKind({ parts }: Branch, value: Value, trial: Trial): boolean {
  const kind = typeOf(value);
  return parts.every(
    (part) =>
      (part.type?.some((type) => (type === "integer" ? "number" : type) === kind) ?? true) &&
      (!part.enum || isAmong(value, part.enum, trial)),
  );
}

const propertyNames = (branches: Branch[]) => [
  ...new Set(
    branches
      .flatMap(({ parts }) => parts)
      .flatMap((part) => [...Object.keys(part.properties ?? {}), ...(part.required ?? [])]),
  ),
];

/**
 * A tag is a property that several branches fix to different values. Returns the branches that the
 * object's tag selects, or the tag's fault when it selects none.
 */
function narrowByTag(branches: Branch[], key: string, object: ValueObject, trial: Trial) {
  const tagged = branches.flatMap((branch) => {
    const children = branch.parts.flatMap((part) => own(part.properties, key) ?? []);
    const lists = children.flatMap((child) => conjuncts(trial.nodes, child).filter((n) => n.enum));
    // Where a base lists every tag, the branch's own list is the shortest.
    const values = listedIn(best(lists, (node) => -(node.enum?.length ?? 0)));
    return values ? [{ branch, values }] : [];
  });
  if (new Set(tagged.map(({ values }) => trial.identities.of(values))).size < 2) return branches;

  const allowed = tagged.flatMap(({ values }) => values);
  const untagged = branches.filter((branch) => !tagged.some((tag) => tag.branch === branch));
  const tag = own(object, key);
  if (tag === undefined) {
    const needed = branches.every(({ parts }) => parts.some((p) => p.required?.includes(key)));
    return needed && untagged.length === 0
      ? `is required and ${mustBe(allowed, [], null)}`
      : branches;
  }
  const selected = tagged.filter(({ values }) => isAmong(tag, values, trial));
  if (selected.length > 0) return selected.map(({ branch }) => branch);
  const knowsKey = (branch: Branch) => propertyNames([branch]).includes(key);
  return untagged.some(knowsKey) ? untagged.filter(knowsKey) : mustBe(allowed, [], tag);
}

function best<T>(candidates: T[], score: (candidate: T) => number): T[] {
  const scores = candidates.map(score);
  const top = Math.max(...scores);
  return candidates.filter((_, index) => scores[index] === top);
}

/** Of equally likely branches: the faults that they share, then one fault that gives the choice. */
function merge(explained: Fault[][], place: Place): Fault[] {
  const isIn = (faults: Fault[], fault: Fault) => faults.some((other) => sameFault(other, fault));
  const [first = []] = explained;
  const shared = first.filter((fault) => explained.every((faults) => isIn(faults, fault)));
  if (shared.length === first.length) return first;

  const word = (fault: Fault) =>
    fault.place === place ? fault.message : `${fault.place.path} ${fault.message}`;
  const choices = explained
    .slice(0, ALTERNATIVES_SHOWN)
    .map((faults) => faults.filter((fault) => !isIn(shared, fault)))
    .map((faults, index) => `(${index + 1}) ${faults.map(word).join(", and ")}`);
  return [...shared, { place, message: `must meet one of these: ${choices.join("; or ")}` }];
}
