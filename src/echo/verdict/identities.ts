import { decimalOf } from "./numbers.ts";
import type { Value } from "./value.ts";

const LONGEST_SPELLING = 128;

/**
 * Gives values short texts that are equal exactly when the values are equal as JSON. A large value
 * is read once and then stands as a number, which keeps `uniqueItems` linear even where it applies
 * at every level.
 */
export class Identities {
  readonly #byReference = new Map<object, string>();
  readonly #bySpelling = new Map<string, string>();

  of(value: Value): string {
    if (typeof value === "symbol") {
      const { negative, digits, exponent } = decimalOf(value);
      return `~${negative ? "-" : ""}${digits}e${exponent}`;
    }
    if (typeof value !== "object" || value === null) return JSON.stringify(value);
    const known = this.#byReference.get(value);
    if (known !== undefined) return known;

    const spelling = Array.isArray(value)
      ? `[${value.map((item) => this.of(item)).join()}]`
      : `{${Object.keys(value)
          .sort()
          .map((key) => `${JSON.stringify(key)}:${this.of(value[key] ?? null)}`)
          .join()}}`;
    if (spelling.length <= LONGEST_SPELLING) return spelling;
    const identity = this.#bySpelling.get(spelling) ?? `#${this.#bySpelling.size}`;
    this.#bySpelling.set(spelling, identity);
    this.#byReference.set(value, identity);
    return identity;
  }
}
