// Warns of each part of a schema that no value can pass, at the innermost part that is the cause.
import { show } from "../../echo/verdict/messages.ts";
import { conjoined, itemAt, type Node } from "../../echo/verdict/node.ts";
import { isObject, own, type Value } from "../../echo/verdict/value.ts";
import { typesOf } from "../resolve/alternatives.ts";
import { membersOf } from "../resolve/members.ts";
import type { Possibility, Reason } from "./possibility.ts";

const VALUES_SHOWN = 5;

export function warnOfImpossibleParts(possibility: Possibility) {
  const { nodes, origins } = possibility.graph;
  let isRecursionTold = false;
  try {
    for (const [index, { allOf = [] }] of nodes.entries()) {
      const { document, steps } = itemAt(origins, index);
      const reasons = document.file.isStandard ? [] : reasonsAt(index, possibility);
      const below =
        reasons.length > 0 ? allOf.flatMap((child) => reasonsAt(child, possibility)) : [];
      for (const { text, cause } of reasons) {
        if (cause === "child" || below.some((other) => other.text === text)) continue;
        if (cause !== "recursion" || !isRecursionTold) document.warn(steps, text);
        isRecursionTold ||= cause === "recursion";
      }
    }
  } catch (error) {
    // These are only warnings, so a schema that is too large for them is served without.
    if (!(error instanceof RangeError)) throw error;
  }
}

function reasonsAt(index: number, possibility: Possibility): Reason[] {
  const { nodes } = possibility.graph;
  const node = itemAt(nodes, index);
  const indexes = conjoined(nodes, [index]);
  const parts = possibility.parts(indexes);
  // `false` is meant.
  if (parts.some((part) => part.never)) return [];
  const unmet = node.enum?.filter((value) => !possibility.accepts(index, value)) ?? [];
  if (unmet.length > 0) return [{ text: refusedValues(unmet, node) }];

  const worded = (what: string, reason: Reason | undefined): Reason[] =>
    reason ? [{ ...reason, text: `accepts no ${what}: it ${reason.text}` }] : [];
  const byType = typesOf(parts).flatMap((type) => worded(type, possibility.whyNo(type, parts)));
  if (byType.length > 0) return byType;
  const whole = possibility.whyNoneOfAll(indexes);
  if (whole) return worded("value", whole);

  const branches = (["anyOf", "oneOf"] as const).flatMap((keyword) =>
    (node[keyword] ?? []).flatMap((branch, at) => {
      const reason = possibility.whyNoneOfAll(conjoined(nodes, [index, branch]));
      if (!reason || possibility.whyNone([[branch]])) return [];
      return { text: `accepts no value by ${keyword}/${at}: with that branch it ${reason.text}` };
    }),
  );
  return [
    ...branches,
    ...(typesOf(parts).includes("object") ? unsendable(parts, possibility) : []),
  ];
}

/** Properties that one part offers and another rules out, as a closed object in an `allOf` does. */
function unsendable(parts: Node[], possibility: Possibility): Reason[] {
  const keys = parts.flatMap(({ propertyNames }) => propertyNames ?? []);
  if (
    typesOf(possibility.parts(conjoined(possibility.graph.nodes, keys))).every(
      (type) => type !== "string",
    )
  ) {
    return [
      { text: "accepts no property: its propertyNames must allow a string, as every key is one" },
    ];
  }
  const members = membersOf(parts, possibility.graph.nodes);
  return [...members.properties.keys()].flatMap((name) => {
    const offers = parts.flatMap((part) => own(part.properties, name) ?? []);
    if (offers.length === 0 || offers.some((offer) => possibility.whyNone([[offer]]))) return [];
    return possibility.whyNoProperty("has the property", name, parts, members) ?? [];
  });
}

function refusedValues(values: Value[], { type = [] }: Node): string {
  const more = values.length > VALUES_SHOWN ? ` and ${values.length - VALUES_SHOWN} more` : "";
  const shown = values.slice(0, VALUES_SHOWN).map((value) => show(value));
  return `lists ${shown.join(", ")}${more}, which its other rules refuse${advice(values[0], type)}`;
}

function advice(value: Value | undefined, types: string[]): string {
  if (value === null) return '; add "null" to its type, or put it in quotes if it is text';
  if (typeof value !== "string") {
    const isMistyped = types.includes("string") && (isObject(value) || types.length === 1);
    return isMistyped ? "; put text in quotes" : "";
  }
  if (types.length === 0 || types.includes("string")) return "";
  return types.includes("boolean")
    ? "; write true or false, without quotes"
    : "; remove the quotes, or change its type";
}
