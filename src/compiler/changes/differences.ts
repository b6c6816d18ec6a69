// Finds where two schemas accept different payloads. It errs on one side: rules that it cannot
// show to mean the same count as a difference.
import { pointer } from "../../echo/text.ts";
import { show } from "../../echo/verdict/messages.ts";
import { stringifyExact, type TypeName, type Value } from "../../echo/verdict/value.ts";
import type { Sound } from "../check/examine.ts";
import { Possibility } from "../check/possibility.ts";
import { circular } from "../circular.ts";
import type { Clauses } from "../resolve/alternatives.ts";
import { type Form, factsOf, formsOf, slotsOf } from "./forms.ts";

const MOST_COMPARISONS = 200_000;
const MOST_DIFFERENCES = 10;

export interface Difference {
  /** A pointer into the payload, with `*` for any item or any other property. */
  path: string;
  message: string;
}

const here = (message: string): Difference => ({ path: "", message });

export function differences(earlier: Sound, later: Sound): Difference[] {
  if (stringifyExact(earlier.graph.nodes) === stringifyExact(later.graph.nodes)) return [];
  const before = new Possibility(earlier.graph, earlier.accepts);
  const after = new Possibility(later.graph, later.accepts);
  const remember = circular<Difference[]>([], ({ length }) => length === 0, MOST_COMPARISONS);

  const between = (old: Clauses, now: Clauses, only?: TypeName): Difference[] =>
    remember(JSON.stringify([old, now, only]), () => {
      if (old.length + now.length === 0) return [];
      const [was, is] = [formsOf(old, before, only), formsOf(now, after, only)];
      const values = [...new Set([...was.values, ...is.values])];
      const differing = values.filter((one) => before.admits(old, one) !== after.admits(now, one));
      const lost = differing.filter((value) => before.admits(old, value));
      const gained = differing.filter((value) => !lost.includes(value));
      const found = [
        ...onlyIn("no longer accepts", was.forms, is.forms, lost),
        ...onlyIn("now accepts", is.forms, was.forms, gained),
      ];
      for (const form of was.forms)
        found.push(...fewest(is.forms, form, (other) => betweenForms(form, other)));
      for (const form of found.length > 0 ? [] : is.forms)
        found.push(...fewest(was.forms, form, (other) => betweenForms(other, form)));
      const unique = new Map(found.map((one) => [`${one.path} ${one.message}`, one]));
      return [...unique.values()].slice(0, MOST_DIFFERENCES);
    });

  function betweenForms(old: Form, now: Form): Difference[] {
    const found: Difference[] = [];
    const [was, is] = [factsOf(old, earlier.graph.nodes), factsOf(now, later.graph.nodes)];
    for (const name of Object.keys(was).filter((fact) => was[fact] !== is[fact])) {
      found.push(here(`has the ${name} ${is[name] ?? "none"}, which was ${was[name] ?? "none"}`));
    }
    const required = ({ type, parts }: Form) =>
      new Set(type === "object" ? parts.flatMap((part) => part.required ?? []) : []);
    const [neededBefore, needed] = [required(old), required(now)];
    for (const name of [...neededBefore, ...needed]) {
      if (neededBefore.has(name) === needed.has(name)) continue;
      const message = needed.has(name) ? "is now required" : "is no longer required";
      found.push({ path: pointer([name]), message });
    }
    const [oldSlots, newSlots] = [slotsOf(old, now, before), slotsOf(now, old, after)];
    for (const [name, { step, type }] of new Map([...oldSlots, ...newSlots])) {
      const inner = between(
        oldSlots.get(name)?.clauses ?? [],
        newSlots.get(name)?.clauses ?? [],
        type,
      );
      const within = step === undefined ? `, under "${name.split(" ")[0]}"` : "";
      const start = step === undefined ? "" : pointer([step]);
      found.push(
        ...inner.map(({ path, message }) => ({ path: start + path, message: message + within })),
      );
    }
    return found;
  }

  try {
    return between([[0]], [[0]]);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return [here("has other rules, and is too large for them to be compared")];
  }
}

/** The differences from the likest of the candidates that have the form's type. */
function fewest(candidates: Form[], { type }: Form, compare: (other: Form) => Difference[]) {
  let best: Difference[] | undefined;
  for (const candidate of candidates.filter((other) => other.type === type)) {
    const found = compare(candidate);
    if (found.length === 0) return found;
    if (!best || found.length < best.length) best = found;
  }
  return best ?? [];
}

function onlyIn(verb: string, forms: Form[], others: Form[], values: Value[]): Difference[] {
  const types = forms
    .map(({ type }) => type)
    .filter((type) => !others.some((other) => other.type === type));
  const kinds = [
    ...new Set(types.map((type) => `${type}s`)),
    ...values.map((value) => show(value)),
  ];
  return kinds.length > 0 ? [here(`${verb} ${kinds.slice(0, MOST_DIFFERENCES).join(", ")}`)] : [];
}
