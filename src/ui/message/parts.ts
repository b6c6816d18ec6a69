import { type Group, isScalar, type List, type Scalar } from "../json/value.ts";
import type { Drawing } from "./use-drawing.ts";
import { plainWords, shortText } from "./words.ts";

// Decides what goes where in a drawing. It goes by shape, and by a few keys that most schemas use.

const HEADING_KEYS = ["title", "name", "label", "heading", "subject"];
const LEAD_KEYS = ["summary", "description", "message", "note", "text"];
const STATE_KEYS = ["status", "state"];
const HEADING_LENGTH = 160;
const TABLE = { columns: 5, cellLength: 40 };

export interface Field extends Drawing {
  key: string;
  name: string;
}

export function fieldOf({ guide }: Drawing, key: string, value: Drawing["value"]): Field {
  const own = guide.member(key, value);
  // A generator's titles are often only the key again, as in "Due Date".
  const squeezed = (text: string) => text.replace(/[\s_-]/g, "").toLowerCase();
  const { title } = own;
  const isTelling = title && squeezed(title) !== squeezed(key);
  return { key, value, guide: own, name: isTelling ? titleWords(title) : plainWords(key) };
}

/** A title may be a class's name. */
export const titleWords = (title: string) =>
  /\s/.test(title) ? shortText(title) : plainWords(title);

export interface Parts {
  heading?: Field & Drawing<Scalar>;
  state?: Field & Drawing<Scalar>;
  lead?: Field & Drawing<Scalar>;
  /** All else, in the sender's order. */
  rest: [string, Drawing["value"]][];
}

/** An object's heading, state and first paragraph need no name, unless the schema gives one. */
export function partsOf(drawing: Drawing<Group>): Parts {
  const { members } = drawing.value;
  function pick(keys: string[], suits: (field: Field, text: string) => boolean) {
    for (const key of keys) {
      const value = members.get(key);
      if (value?.kind !== "string" || !value.text.trim()) continue;
      const field = { ...fieldOf(drawing, key, value), value };
      if (suits(field, value.text)) return field;
    }
    return undefined;
  }
  const isFree = ({ guide, key, name }: Field) => !guide.isChoice && name === plainWords(key);
  const heading = pick(
    HEADING_KEYS,
    (field, text) => isFree(field) && text.length <= HEADING_LENGTH,
  );
  const state = pick(STATE_KEYS, ({ guide }) => guide.isChoice);
  const lead = pick(LEAD_KEYS, isFree);
  // Beside a heading, an id such as "pricing" is there only for programs.
  const id = members.get("id");
  const slug = heading && id?.kind === "string" && /^[a-z_-]+$/.test(id.text) ? "id" : undefined;
  const placed = [heading?.key, state?.key, lead?.key, slug];
  return { heading, state, lead, rest: [...members].filter(([key]) => !placed.includes(key)) };
}

/** The columns of a list that reads best as a table: several records of a few short values. */
export function columnsOf({ items }: List): string[] | undefined {
  const columns = new Set<string>();
  for (const item of items) {
    if (item.kind !== "group" || item.members.size < 2) return undefined;
    for (const [key, cell] of item.members) {
      if (!isScalar(cell) || cell.text.length > TABLE.cellLength) return undefined;
      if (LEAD_KEYS.includes(key) || columns.add(key).size > TABLE.columns) return undefined;
    }
  }
  const [first, second] = columns;
  const isOnlyHeadings =
    columns.size === 2 && first === "id" && HEADING_KEYS.includes(second ?? "");
  return items.length > 1 && !isOnlyHeadings ? [...columns] : undefined;
}

/** A few words by which to know a folded message. */
export function gistOf({ value, guide }: Drawing): string {
  if (isScalar(value)) return shortText(value.text);
  if (value.kind === "list") return "";
  const { heading, lead, rest } = partsOf({ value, guide });
  const texts = rest.slice(0, 20).flatMap(([key, member]) => {
    const isText = member.kind === "string" && !guide.member(key, member).isChoice;
    return isText ? member.text : [];
  });
  const fallback = texts.find((text) => text.includes(" ")) ?? texts[0];
  return shortText((heading ?? lead)?.value.text ?? fallback ?? "");
}
