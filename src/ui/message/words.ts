import { SCHEMALESS_ID } from "../../echo/catalog.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";

const SHORT_LENGTH = 120;
const INITIALS = /^(id|url|uri|api|ip|cpu|sku|pdf|csv|sql|http|json|html|eta|vat|usd|eur|gbp)$/;

/** A short text on one line, with nothing in it that could reorder its neighbours. */
export const shortText = (text: string): string =>
  printable(clip(text, SHORT_LENGTH).replace(/[\t\n\r]+/g, " "));

/** `due_date`, `dueDate` and `DUE-DATE` become "Due date". Any other text stays as it is. */
export function plainWords(name: string): string {
  if (name.length > SHORT_LENGTH || !/^[A-Za-z][A-Za-z\d]*([_-][A-Za-z\d]+)*$/.test(name)) {
    return shortText(name);
  }
  if (/^(uri|url|href)$/i.test(name)) return "Link";
  // Such as EUR, P1, INV-204 and pH.
  if (/^([A-Z]{1,4}([\d-][A-Z\d-]*)?|[a-z][A-Z][A-Za-z]?)$/.test(name)) return name;
  const isShouted = name === name.toUpperCase();
  // Where words are set apart already, a capital inside one is its spelling, as in `dose_mL`.
  const gap = /[_-]/.test(name) ? /[_-]/ : /(?<=[a-z\d]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/;
  return (isShouted ? name.toLowerCase() : name)
    .split(gap)
    .map((word, at) => {
      const lower = word.toLowerCase();
      if (/.[A-Z]/.test(word)) return word;
      if (INITIALS.test(lower)) return word.toUpperCase();
      return at > 0 ? lower : word.charAt(0).toUpperCase() + word.slice(1);
    })
    .join(" ");
}

/** What a kind of message is called. A generator's title may be a class's name. */
export function kindName(schemaId: string, title: string | undefined): string {
  if (title) return /^([A-Z][a-z]+){2,}$/.test(title) ? plainWords(title) : shortText(title);
  return schemaId === SCHEMALESS_ID
    ? "Message"
    : plainWords(schemaId.replace(/(?<=.)[-_.]v\d+$/i, ""));
}

/** A session's name without the date, time and random part that a model is told to add. */
export const taskName = (name: string | null): string =>
  name ? printable(name.replace(/(?<=.)[-_]\d{8}[-_]\d{4,6}[-_]\w{4}$/, "")) : "Task progress";

const TONES = {
  good: /^(success(ful)?|succeeded|ok|done|completed?|pass(ed)?|approved|resolved|healthy|paid)$/,
  bad: /^(fail(ed|ure)?|error|rejected|blocked|critical|fatal|denied|overdue)$/,
  wary: /^(partial|warn(ing)?|degraded|at risk|needs review)$/,
  busy: /^(start(ed)?|running|in progress|active)$/,
};

/** The colour of a badge. Only a few words say so much by themselves. */
export function toneOf(words = ""): string | undefined {
  const plain = words.toLowerCase().replace(/[_-]/g, " ");
  return Object.entries(TONES).find(([, pattern]) => pattern.test(plain))?.[0];
}
