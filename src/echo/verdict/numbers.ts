// Arithmetic on the decimal that was sent, not on the nearest double. No power of ten is ever
// written out, so 1e999999999 costs no more than 1.
import { type Decimal, toDecimal } from "../wide-number.ts";
import { digitsOf, type Numeric } from "./value.ts";

/** Exponents are doubles, and past this their sums would round. */
export const LARGEST_EXPONENT = 1e15;
const CHUNK_DIGITS = 200;

/** Thrown for a number about which any verdict would be a guess. */
export class Unjudgeable extends Error {
  readonly value: Numeric;

  constructor(value: Numeric) {
    super("has an exponent too large to judge exactly; send it as a string");
    this.value = value;
  }
}

export function decimalOf(value: Numeric): Decimal {
  const decimal = toDecimal(digitsOf(value));
  if (Math.abs(decimal.exponent) > LARGEST_EXPONENT) throw new Unjudgeable(value);
  return decimal;
}

const signOf = ({ negative, digits }: Decimal) => (digits === "" ? 0 : negative ? -1 : 1);

/** Negative, zero or positive as `left` is less than, equal to or greater than `right`. */
export function compare(left: Numeric, right: Numeric): number {
  if (typeof left === "number" && typeof right === "number") return left - right;
  const [a, b] = [decimalOf(left), decimalOf(right)];
  if (signOf(a) !== signOf(b)) return signOf(a) - signOf(b);
  const byMagnitude = a.digits.length + a.exponent - (b.digits.length + b.exponent);
  const byDigits = a.digits < b.digits ? -1 : Number(a.digits > b.digits);
  return signOf(a) * (byMagnitude || byDigits);
}

export const isInteger = (value: Numeric): boolean =>
  typeof value === "number" ? Number.isInteger(value) : decimalOf(value).exponent >= 0;

export function isMultiple(value: Numeric, divisor: Numeric): boolean {
  if (Number.isSafeInteger(value) && Number.isSafeInteger(divisor)) {
    return Number(value) % Number(divisor) === 0;
  }
  const [a, b] = [decimalOf(value), decimalOf(divisor)];
  if (a.digits === "") return true;
  if (a.exponent < b.exponent) return false;
  // Zeros only supply twos and fives, and the divisor has under four of either for each digit.
  const digits = a.digits + "0".repeat(Math.min(a.exponent - b.exponent, 4 * b.digits.length));
  const modulus = BigInt(b.digits);
  let remainder = 0n;
  for (let at = 0; at < digits.length; at += CHUNK_DIGITS) {
    remainder = BigInt(remainder + digits.slice(at, at + CHUNK_DIGITS)) % modulus;
  }
  return remainder === 0n;
}
