// A model in strict mode sends null for an optional property that it has no value for.
import { LIMITS } from "../limits.ts";
import { type Fault, Place } from "./place.ts";
import { isObject, type Value } from "./value.ts";

const ADVICE =
  ", not null; it is optional, so leave it out, or give it a value if your tool requires one";

/** Adds advice to the fault of each null that could be left out, which is found by trying that. */
export function adviseOnNulls(faults: Fault[], root: Place, faultsOf: (place: Place) => Fault[]) {
  const isNull = ({ place, message }: Fault) =>
    place.value === null && isObject(place.parent?.value) && message.startsWith("must be ");
  const nulls = new Set(faults.filter(isNull).map(({ place }) => place));
  if (nulls.size === 0) return faults;

  const remaining = faultsOf(new Place(without(root, nulls)));
  const fresh = remaining.filter(
    (after) =>
      !faults.some((f) => f.place.path === after.place.path && f.message === after.message),
  );
  const isNeeded = ({ path, parent }: Place) =>
    remaining.length === LIMITS.details ||
    fresh.some(({ place }) => place.path === path || place.path === parent?.path);
  return faults.map((fault) =>
    isNull(fault) && !isNeeded(fault.place) ? { ...fault, message: fault.message + ADVICE } : fault,
  );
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
