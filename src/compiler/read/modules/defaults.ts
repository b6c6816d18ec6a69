// A default such as `() => new Date()` is made anew for each message, so no one value is true.
import type { Json } from "./libraries.ts";

/** Over a year, and a change to every field of a date. */
const LATER_MS = 400 * 86_400_000 + 3_661_001;

/** Writes the schema at other times and with other luck, and keeps only the defaults that stay. */
export function withSteadyDefaults(write: () => Json): Json {
  const schema = write();
  if (!JSON.stringify(schema ?? null).includes('"default":')) return schema;
  const [RealDate, { random }] = [Date, Math];
  const later = () => RealDate.now() + LATER_MS;
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, given) => Reflect.construct(target, given.length > 0 ? given : [later()]),
    get: (target, key) => (key === "now" ? later : Reflect.get(target, key)),
  });
  try {
    for (const luck of [0, 0.999]) {
      Math.random = () => luck + random() / 1000;
      // A schema can hold the real `Date.now` itself.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
      dropChanged(schema, write());
    }
  } finally {
    globalThis.Date = RealDate;
    Math.random = random;
  }
  return schema;
}

function dropChanged(part: unknown, again: unknown, holdsNames = false) {
  if (typeof part !== "object" || part === null) return;
  for (const [key, value] of Object.entries(part)) {
    const other = Object(again)[key];
    if (key !== "default" || holdsNames)
      dropChanged(value, other, !holdsNames && key === "properties");
    else if (JSON.stringify(value) !== JSON.stringify(other)) Reflect.deleteProperty(part, key);
  }
}
