/** A JSON number's value as `digits × 10^exponent`, with no leading or trailing zero in `digits`. */
export interface Decimal {
  negative: boolean;
  /** Empty for zero. */
  digits: string;
  exponent: number;
}

export function toDecimal(token: string): Decimal {
  const [mantissa = "", power = "0"] = token.split(/e/i);
  const [whole = "", fraction = ""] = mantissa.replace("-", "").split(".");
  const all = whole + fraction;
  let start = 0;
  let end = all.length;
  while (start < end && all[start] === "0") start++;
  while (end > start && all[end - 1] === "0") end--;
  if (start === end) return { negative: false, digits: "", exponent: 0 };
  return {
    negative: token[0] === "-",
    digits: all.slice(start, end),
    exponent: Number(power) - fraction.length + (all.length - end),
  };
}

/** Whether parsing this JSON number into a double and printing it would change its value. */
export function isWide(token: string): boolean {
  // A double carries any 15 digits.
  if (token.length <= 15 && !token.includes("e") && !token.includes("E")) return false;
  const double = Number(token);
  if (!Number.isFinite(double)) return true;
  const printed = String(double);
  if (printed === token) return false;
  const sent = toDecimal(token);
  const kept = toDecimal(printed);
  return sent.digits !== kept.digits || sent.exponent !== kept.exponent;
}
