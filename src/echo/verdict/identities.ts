import { decimalOf } from "./numbers.ts";
import type { Value } from "./value.ts";

/**
 * Numbers values so that two get the same number exactly when they are equal as JSON. Each array
 * or object is read once, which keeps `uniqueItems` linear even where it applies at every level.
 */
export class Identities {
  /** Scalars by value, and what has been read by reference. */
  readonly #seen = new Map<Value, number>();
  readonly #bySpelling = new Map<string, number>();
  #count = 0;

  of(value: Value): number {
    let identity = this.#seen.get(value);
    if (identity !== undefined) return identity;
    const spelling = this.#spell(value);
    identity =
      (spelling === undefined ? undefined : this.#bySpelling.get(spelling)) ?? this.#count++;
    if (spelling !== undefined) this.#bySpelling.set(spelling, identity);
    this.#seen.set(value, identity);
    return identity;
  }

  #spell(value: Value): string | undefined {
    if (typeof value === "symbol") {
      const { negative, digits, exponent } = decimalOf(value);
      return `${negative ? "-" : ""}${digits}e${exponent}`;
    }
    if (typeof value !== "object" || value === null) return undefined;
    if (Array.isArray(value)) return `[${value.map((item) => this.of(item)).join()}`;
    const members = Object.entries(value).map(([key, item]) => `${this.of(key)}:${this.of(item)}`);
    return `{${members.sort().join()}`;
  }
}
