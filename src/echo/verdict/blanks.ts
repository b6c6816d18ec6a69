// For an optional property that it has no value for, a model sends null or something empty. Told
// only what a value must be, it would invent one.
import { LIMITS } from "../limits.ts";
import { type Fault, Place } from "./place.ts";
import { isObject, type Value } from "./value.ts";

const ON_NULL =
  ", not null; it is optional, so leave it out, or give it a value if your tool requires one";
const ON_EMPTY = "is optional, so leave it out if you have nothing to put there";

function isEmpty(value: Value): boolean {
  if (typeof value === "string") return value.trim() === "";
  if (Array.isArray(value)) return value.length === 0;
  if (!isObject(value)) return value === null;
  for (const _ in value) return false;
  return true;
}

/** The blank property that a fault is about, if any. An empty object's faults lie inside it. */
function blankOf({ place, message }: Fault): Place | undefined {
  const at = message.startsWith("is required")
    ? place.parent
    : message.startsWith("must ") && place;
  return at && isObject(at.parent?.value) && isEmpty(at.value) ? at : undefined;
}

/** Adds advice to the faults of each blank that could be left out, which is found by trying that. */
export function adviseOnBlanks(faults: Fault[], root: Place, faultsOf: (place: Place) => Fault[]) {
  const blanks = new Set(faults.flatMap((fault) => blankOf(fault) ?? []));
  if (blanks.size === 0) return faults;

  const remaining = faultsOf(new Place(without(root, blanks)));
  const fresh = remaining.filter(
    (after) =>
      !faults.some((f) => f.place.path === after.place.path && f.message === after.message),
  );
  const isNeeded = ({ path, parent }: Place) =>
    remaining.length === LIMITS.details ||
    fresh.some(({ place }) => place.path === path || place.path === parent?.path);
  return faults.map((fault) => {
    const blank = blankOf(fault);
    if (!blank || isNeeded(blank)) return fault;
    const subject = blank === fault.place ? "it" : "the empty object itself";
    const advice = blank.value === null ? ON_NULL : `; ${subject} ${ON_EMPTY}`;
    return { ...fault, message: fault.message + advice };
  });
}

/** Copies only the objects and arrays on the way to a dropped property. */
function without(root: Place, dropped: ReadonlySet<Place>): Value {
  const onTheWay = new Set<Place>();
  for (const place of dropped) {
    for (let outer = place.parent; outer; outer = outer.parent) onTheWay.add(outer);
  }
  const copy = (place: Place): Value => {
    if (!onTheWay.has(place)) return place.value;
    const members = Object.entries<Value>(Object(place.value)).flatMap(([key, member]) => {
      const child = place.children.get(key);
      return child && dropped.has(child) ? [] : [[key, child ? copy(child) : member] as const];
    });
    return Array.isArray(place.value)
      ? members.map(([, item]) => item)
      : Object.fromEntries(members);
  };
  return copy(root);
}
