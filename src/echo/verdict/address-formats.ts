// Addresses, split into their parts and tested part by part. A single expression for a whole
// grammar backtracks, and runs out of stack on a long string.
import { fullFormats } from "ajv-formats/dist/formats.js";

export type Test = (text: string) => boolean;

/** A test from ajv-formats, for the formats that it gets right. */
export function borrowed(name: keyof typeof fullFormats, longest: number): Test {
  const format = fullFormats[name];
  const test = typeof format === "object" && "validate" in format ? format.validate : format;
  if (test instanceof RegExp) return (text) => text.length <= longest && test.test(text);
  if (typeof test !== "function") throw new Error(`ajv-formats has no test for ${name}.`);
  return (text) => text.length <= longest && (test as Test)(text);
}

export const isIpv4 = borrowed("ipv4", 15);
export const isIpv6 = borrowed("ipv6", 45);

const LABEL = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/i;

/** RFC 1123, section 2.1. */
export const isHostname: Test = (text) =>
  text.length <= 253 && text.split(".").every((label) => LABEL.test(label));

const ATOM = /^[\w!#$%&'*+/=?^`{|}~-]+$/;

const isLocalPart: Test = (text) =>
  text.startsWith('"')
    ? /^"[ !#-[\]-~]*"$/.test(text.replace(/\\[ -~]/g, ""))
    : text.split(".").every((atom) => ATOM.test(atom));

/** RFC 5321, section 4.1.2. */
export function isEmail(text: string): boolean {
  const at = text.lastIndexOf("@");
  if (at < 0 || !isLocalPart(text.slice(0, at))) return false;
  const domain = text.slice(at + 1);
  if (!domain.startsWith("[") || !domain.endsWith("]")) return isHostname(domain);
  return /^\[IPv6:/i.test(domain) ? isIpv6(domain.slice(6, -1)) : isIpv4(domain.slice(1, -1));
}

const BAD_ESCAPE = /%(?![\da-f]{2})/i;
const PARTS = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s;
const NOT_IN_PATH = /[^\w.~!$&'()*+,;=%:@/?-]/;
const NOT_IN_USER = /[^\w.~!$&'()*+,;=%:-]/;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|[\w.~!$&'()*+,;=%-]*)(?::\d*)?$/;
const FUTURE_ADDRESS = /^v[\da-f]+\.[\w.~!$&'()*+,;=:-]+$/i;

function isAuthority(text: string): boolean {
  const at = text.indexOf("@");
  const host = HOST_AND_PORT.exec(text.slice(at + 1));
  if (!host || (at > 0 && NOT_IN_USER.test(text.slice(0, at)))) return false;
  return host[1] === undefined || isIpv6(host[1]) || FUTURE_ADDRESS.test(host[1]);
}

/** RFC 3986, section 4.1. */
export function isUriReference(text: string): boolean {
  const [, scheme, authority, ...rest] = PARTS.exec(text) ?? [];
  return (
    !BAD_ESCAPE.test(text) &&
    (scheme === undefined || /^[a-z][a-z\d+.-]*$/i.test(scheme)) &&
    (authority === undefined || isAuthority(authority)) &&
    !rest.some((part) => part && NOT_IN_PATH.test(part))
  );
}

export const isUri: Test = (text) => /^[^:/?#]+:/.test(text) && isUriReference(text);

const PRIVATE_USE = /(?!\p{Noncharacter_Code_Point})\p{Co}/gu;
const WIDE_CHARACTER =
  /[^\0-\x9f\p{Co}\p{Cs}\p{Noncharacter_Code_Point}\ufff0-\uffff\u{e0000}-\u{e0fff}]/gu;

/** RFC 3987 allows its further characters exactly where a URI allows an escape. */
export const international =
  (test: Test): Test =>
  (text) =>
    test(
      text
        .replace(/^([^?#]*\?)([^#]*)/, (_, head, query) => head + query.replace(PRIVATE_USE, "%00"))
        .replace(WIDE_CHARACTER, "%00"),
    );

const isVariable: Test = (text) =>
  text
    .replace(/(?:\*|:[1-9]\d{0,3})$/, "")
    .split(".")
    .every((part) => /^[\w%]+$/.test(part));

/** RFC 6570, section 2. */
export const isUriTemplate = international(
  (text) =>
    !BAD_ESCAPE.test(text) &&
    text
      .split(/\{[+#./;?&=,!@|]?([^{}]*)\}/)
      .every((part, index) =>
        index % 2 === 0 ? !/[^!#-;=?-[\]_a-z~]/.test(part) : part.split(",").every(isVariable),
      ),
);
