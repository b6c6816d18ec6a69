import { invalid } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { faultAt, tooDeep, tooLarge } from "./payload.ts";

/** JSON text for a JavaScript value. Unlike JSON.stringify it converts and drops nothing. */
export function exactJson(root: unknown): string {
  const steps: (string | number)[] = [];
  const ancestors = new Set<object>();
  // Shared references let a small value stand for a huge text.
  let budget: number = LIMITS.bodyBytes;

  const notJson = (what: string) =>
    invalid("The payload is not JSON.", { details: [faultAt(steps, what)] });

  const spend = (text: string) => {
    budget -= text.length + 1;
    if (budget < 0) throw tooLarge();
    return text;
  };

  function member(step: string | number, value: unknown): string {
    steps.push(step);
    const text = write(value);
    steps.pop();
    return text;
  }

  function write(value: unknown): string {
    if (value === null || typeof value === "boolean" || typeof value === "string") {
      return spend(JSON.stringify(value));
    }
    if (typeof value === "number") {
      if (!Number.isFinite(value)) throw notJson(`is ${value}; send null or a string`);
      return spend(Object.is(value, -0) ? "-0" : String(value));
    }
    if (value === undefined) throw notJson("is undefined; leave it out, or send null");
    if (typeof value === "bigint") throw notJson("is a BigInt; send it as a string");
    if (!isContainer(value)) {
      const kind = Object(value).constructor?.name ?? typeof value;
      throw notJson(`is of type ${kind}; send a string, a plain object or an array`);
    }
    if (ancestors.has(value)) throw notJson("contains itself; remove the cycle");
    if (ancestors.add(value).size > LIMITS.payloadDepth) throw tooDeep();
    spend("[");
    const text = Array.isArray(value) ? writeArray(value) : writeObject(value);
    ancestors.delete(value);
    return text;
  }

  function writeArray(array: unknown[]): string {
    const items = Array.from(array, (item, index) => member(index, item));
    if (Object.keys(array).length > array.length) throw notJson("is an array with named keys");
    return `[${items.join(",")}]`;
  }

  function writeObject(object: object): string {
    const members = Object.entries(object).map(
      ([key, value]) => `${spend(JSON.stringify(key))}:${member(key, value)}`,
    );
    return `{${members.join(",")}}`;
  }

  return write(root);
}

const isContainer = (value: unknown): value is object =>
  Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value));
