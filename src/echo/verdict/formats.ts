import {
  borrowed,
  international,
  isEmail,
  isHostname,
  isIpv4,
  isIpv6,
  isUri,
  isUriReference,
  isUriTemplate,
  type Test,
} from "./address-formats.ts";
import { compare, isInteger } from "./numbers.ts";
import { isNumeric, type Value } from "./value.ts";

interface Format {
  test(value: Value): boolean;
  /** Shown with a fault: a model mends a value faster from a sample than from an RFC's number. */
  example: string;
  /** The string in the example. */
  sample?: string;
}

const MINUTES_A_DAY = 24 * 60;
const TIME =
  /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)(?:\.\d+)?(?:z|([+-])([01]\d|2[0-3]):([0-5]\d))$/i;

const isDate = borrowed("date", 10);

/** RFC 3339, section 5.6. */
function isTime(text: string): boolean {
  const [all, hour, minute, second, sign, offsetHour = 0, offsetMinute = 0] = TIME.exec(text) ?? [];
  if (second !== "60") return all !== undefined;
  // A leap second ends a day in UTC.
  const offset = (sign === "-" ? -1 : 1) * (Number(offsetHour) * 60 + Number(offsetMinute));
  return (Number(hour) * 60 + Number(minute) - offset + 1) % MINUTES_A_DAY === 0;
}

const isDateTime: Test = (text) =>
  isDate(text.slice(0, 10)) && /t/i.test(text.charAt(10)) && isTime(text.slice(11));

/** RFC 3339, appendix A: whole numbers, and no unit left out between two others. */
const isDuration: Test = (text) =>
  !text.includes("#") &&
  /^P(?:#W|(?!$)(?:#Y(?:#M(?:#D)?)?|#M(?:#D)?|#D)?(?:T(?:#H(?:#M(?:#S)?)?|#M(?:#S)?|#S))?)$/.test(
    text.replace(/\d+/g, "#"),
  );

const isPointer: Test = (text) => (text === "" || text[0] === "/") && !/~(?![01])/.test(text);

function isRelativePointer(text: string): boolean {
  const rest = text.replace(/^(?:0|[1-9]\d*)/, "");
  return rest !== text && (rest === "#" || isPointer(rest));
}

function isRegExp(text: string): boolean {
  // Building a property's set takes far longer than reading its name, so each is built only once.
  const properties = new Set<string>();
  const shape = text.replace(/\\(?:[pP]\{[\w=]{1,64}\}|.)/gs, (token) => {
    if (token.length === 2) return token;
    properties.add(token);
    return "\\d";
  });
  try {
    for (const source of [shape, ...properties]) new RegExp(source, "u");
    return true;
  } catch {
    return false;
  }
}

const isUuid: Test = (text) => /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
const isBase64: Test = (text) => text.length % 4 === 0 && /^[a-z\d+/]*={0,2}$/i.test(text);

const string = (test: Test, sample: string): Format => ({
  test: (value) => typeof value !== "string" || test(value),
  example: `such as "${sample}"`,
  sample,
});

function signed(bits: bigint): Format {
  const [min, max] = [String(-(2n ** (bits - 1n))), String(2n ** (bits - 1n) - 1n)];
  const limit = (digits: string) => (bits > 53n ? Symbol(digits) : Number(digits));
  const [low, high] = [limit(min), limit(max)];
  return {
    test: (value) =>
      !isNumeric(value) ||
      (isInteger(value) && compare(value, low) >= 0 && compare(value, high) <= 0),
    example: `an integer from ${min} to ${max}`,
  };
}

/** The formats that are asserted. Any other is an annotation. */
export const FORMATS: ReadonlyMap<string, Format> = new Map([
  ["date-time", string(isDateTime, "2030-01-31T09:30:00Z")],
  ["date", string(isDate, "2030-01-31")],
  ["time", string(isTime, "09:30:00Z")],
  ["duration", string(isDuration, "P1DT2H0M30S")],
  ["email", string(isEmail, "name@example.com")],
  ["hostname", string(isHostname, "www.example.com")],
  ["ipv4", string(isIpv4, "192.0.2.1")],
  ["ipv6", string(isIpv6, "2001:db8::1")],
  ["uri", string(isUri, "https://example.com/a%20b")],
  ["uri-reference", string(isUriReference, "../a%20b")],
  ["iri", string(international(isUri), "https://example.com/é")],
  ["iri-reference", string(international(isUriReference), "../é")],
  ["uri-template", string(isUriTemplate, "https://example.com/{id}")],
  ["uuid", string(isUuid, "3f2b8c1e-9d4a-4e6f-8a7b-5c0d1e2f3a4b")],
  ["json-pointer", string(isPointer, "/items/0")],
  ["relative-json-pointer", string(isRelativePointer, "1/name")],
  ["regex", string(isRegExp, "^[a-z]+$")],
  // What Zod's z.url() accepts.
  ["whatwg-url", string((text) => URL.canParse(text.trim()), "https://example.com/a")],
  // OpenAPI's.
  ["byte", string(isBase64, "ZWNobw==")],
  ["int32", signed(32n)],
  ["int64", signed(64n)],
]);
