// Why a string that is nearly in its format is not. Common slips are mended one after another, and
// they are named if the string then passes.
import { FORMATS } from "./formats.ts";

/** Some of the mends take quadratic time. */
const LONGEST = 1_000;

type Advice = string | ((found: string) => string);
type Mend = [slip: RegExp, replacement: string, advice: Advice];

const quoted = (text: string) => JSON.stringify(text);
const percentEncode = (char: string) =>
  `percent-encode ${quoted(char)} as ${encodeURIComponent(char.toWellFormed())}`;

const TRIM: Mend = [/^\s+|\s+$/g, "", "remove the white space around it"];

const DATE: Mend[] = [
  [/^(\d{4})[/.]?(\d\d)[/.]?(\d\d)/, "$1-$2-$3", "join year, month and day with hyphens"],
  [/^\d\d?[/.-]\d\d?[/.-]\d{4}/, "2030-01-31", "write the year first, then month and day"],
  [/(?<=^\d{4}-(?:\d\d?-)?)\d(?!\d)/g, "0$&", "give month and day two digits each"],
];
const NO_SUCH_DAY: Mend = [/^\d{4}-\d\d-\d\d/, "2030-01-31", "the calendar has no such day"];

const TIME: Mend[] = [
  [/(?<=^|T)\d(?=:)/, "0$&", "give the hour two digits"],
  [/(?<=^|T)\d\d:\d\d(?![:\d])/, "$&:00", "add the seconds"],
  [/ ?(?:UTC|GMT)$/, "Z", "write Z for UTC"],
  [/(?<=:\d\d(?:\.\d+)?) ?([+-]\d\d)(?:\d\d)?$/, "$1:00", "write the offset as in +01:00"],
  [/(?<=^|T)\d\d:\d\d:\d\d(?:\.\d+)?$/, "$&Z", "add Z or an offset such as +01:00"],
];

const OFFSET = /Z or an offset such as \+01:00|(?<=and )an offset/;

const WIDE_HOST = "write the host in its ASCII (xn--) form";
const SCHEME: Mend = [
  /^(?![a-z][a-z\d+.-]*:)/i,
  "https://",
  "start with a scheme such as https://",
];
const BARE_PERCENT: Mend = [/%(?![\da-f]{2})/gi, "%25", percentEncode];
const BRACKETS: Mend = [/(?<!\/\/(?:\[[^\]/]*)?)[[\]]|(?<=#.*)#/g, "%20", percentEncode];
const URI: Mend[] = [
  [/(?<=^[^/?#]*\/\/[^/?#]*)[^\0-\x7f]/gu, "a", WIDE_HOST],
  BARE_PERCENT,
  [/[^\w.~!$&'()*+,;=%:@/?#[\]-]/gu, "%20", percentEncode],
  BRACKETS,
];
const IRI: Mend[] = [BARE_PERCENT, [/[\0- "<>\\^`{|}\x7f]/g, "%20", percentEncode], BRACKETS];
const PREFIX_LENGTH: Mend = [/\/\d+$/, "", "remove the prefix length"];
const TILDE: Mend = [/~(?![01])/g, "~0", 'write "~" as "~0"'];

const MENDS: Record<string, Mend[]> = {
  date: [...DATE, [/[T ]\d.*/, "", "leave out the time"], NO_SUCH_DAY],
  time: [[/^\d{4}-\d\d-\d\d[T ]/, "", "leave out the date"], ...TIME],
  "date-time": [
    ...DATE,
    [/^[\d-]{10}$/, "$&T00:00:00Z", "add a time and an offset"],
    [/(?<=^[\d-]{10}) /, "T", "put T, not a space, between date and time"],
    ...TIME,
    NO_SUCH_DAY,
  ],
  duration: [
    [/(?<=\d)[.,]\d+(?=S)/, "", "round to whole seconds, since there is no smaller unit"],
    [/(?<=^P\d+)[.,]\d+W$/, "D", "give a fraction of weeks as whole days and hours"],
    [/(?<=\d)[.,]\d+/g, "", "use whole numbers, with a smaller unit for the fraction"],
    [/(?<=^P(?:\d+[YMD])*?)(?=\d+H|(?:\d+M)?\d+S)/, "T", "put T before hours, minutes and seconds"],
    [
      /(?<=H)(?=\d+S)|(?<=Y)(?=\d+D)/g,
      "0M",
      "add 0M, since no unit between two others is left out",
    ],
    [/\d+MS$/i, "1S", "give milliseconds as whole seconds, since there is no smaller unit"],
    [/^P(?!\d+W$)(?=.*\dW).*/, "P1D", "give weeks alone, or as days"],
  ],
  email: [
    [/^mailto:|^[^<]*<|>$/g, "", "give the address alone"],
    [/[^\0-\x7f]/gu, "a", (char) => `use only ASCII, not ${quoted(char)}`],
    [/^([^@]+@[^,; ]+)[,; ][^@]*@.*/, "$1", "give one address"],
  ],
  hostname: [
    [/^[a-z]+:\/\/|[:/].*/gi, "", "leave out the scheme, port and path"],
    [/\.$/, "", "remove the last dot"],
    [/[^\0-\x7f]/gu, "a", WIDE_HOST],
    [/[^a-z\d.-]/gi, "a", (char) => `${quoted(char)} is not allowed in it`],
  ],
  ipv4: [
    PREFIX_LENGTH,
    [/:\d+$/, "", "remove the port"],
    [/\b0+(?=\d)/g, "", "remove the leading zeros"],
    [/\d{3,}/g, "1", "no part is over 255"],
  ],
  ipv6: [
    PREFIX_LENGTH,
    [/^\[|\](?::\d+)?$/g, "", "remove the brackets and any port"],
    [/%.*/, "", "remove the zone"],
  ],
  uri: [SCHEME, ...URI],
  "uri-reference": URI,
  "whatwg-url": [SCHEME],
  iri: [SCHEME, ...IRI],
  "iri-reference": IRI,
  "uri-template": [
    BARE_PERCENT,
    [/\{(?![^{}]*\})|(?<!\{[^{}]*)\}/g, "", "pair each brace"],
    [/(?<=\{[^{}]*)[ -]/g, "_", (char) => `a variable's name cannot hold ${quoted(char)}`],
    [/[\0- "<>\\^`|]/g, "%20", percentEncode],
  ],
  uuid: [
    [/^urn:uuid:|[{}]/gi, "", "remove any braces and prefix"],
    [/^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/, "$1-$2-$3-$4-$5", "add the hyphens"],
    [/[g-z]/gi, "0", (char) => `${quoted(char)} is not a hexadecimal digit`],
  ],
  "json-pointer": [[/^#/, "", 'remove the "#"'], [/^(?=[^/])/, "/", 'start with "/"'], TILDE],
  "relative-json-pointer": [[/^(?=\/)/, "0", "start with a number of levels"], TILDE],
  regex: [
    [/^\(\?[a-z]+\)/, "", "remove the flags, which JavaScript does not take there"],
    [/\(\?P</g, "(?<", "write (?<name>…) for a named group"],
  ],
  byte: [
    [/^data:[^,]*,/, "", "remove the data: prefix"],
    [/\s/g, "", "remove the line breaks and spaces"],
    [/[-_]/g, "+", 'write "+" and "/" for "-" and "_"'],
    [/^((?:[^=]{4})*[^=]{2})[^=]?$/, "$1==", 'pad it with "=" to a multiple of 4 characters'],
  ],
};

/** What to change in `text`, or nothing if it is not close to the format. */
export function nearMiss(format: string, text: string, isAllowed: (mended: string) => boolean) {
  if (text.length > LONGEST) return undefined;
  const advised = new Set<string>();
  let mended = text;
  for (const [slip, replacement, advice] of [TRIM, ...(MENDS[format] ?? [])]) {
    const found = mended.match(slip);
    if (!found) continue;
    for (const part of [...new Set(slip.global ? found : [found[0]])].slice(0, 5)) {
      advised.add(typeof advice === "string" ? advice : advice(part));
    }
    mended = mended.replace(slip, replacement);
    if (!FORMATS.get(format)?.test(mended)) continue;
    if (!isAllowed(mended)) return undefined;
    const all = [...advised].join(", and ");
    return isAllowed(mended.replace(/Z$/, "+01:00")) ? all : all.replace(OFFSET, "Z");
  }
  return undefined;
}
