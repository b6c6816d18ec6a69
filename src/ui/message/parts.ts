import { type Group, isScalar, type Scalar, type Value } from "../json/value.ts";
import type { Drawing } from "./use-drawing.ts";
import { plainWords, shortText } from "./words.ts";

// Decides what goes where in a drawing. It goes by shape, and by a few keys that most schemas use.

const HEADING_KEYS = ["title", "name", "label", "heading", "subject"];
const LEAD_KEYS = ["summary", "description", "message", "note", "text"];
const STATE_KEYS = ["status", "state"];
const HEADING_LENGTH = 160;
const ID_LENGTH = 40;

export const isProse = (key: string | number) => LEAD_KEYS.includes(String(key));

export interface Field extends Drawing {
  key: string;
  name: string;
  /** Any other key is data, such as that of a map, and is shown as it was sent. */
  isDeclared: boolean;
}

export function fieldOf({ guide }: Drawing, key: string, value: Value): Field {
  const own = guide.member(key, value);
  const { keys } = guide;
  if (!keys.includes(key)) return { key, value, guide: own, name: key, isDeclared: false };
  const words = plainWords(key);
  const isTaken = keys.some((other) => other !== key && plainWords(other) === words);
  const name = own.title && own.title !== key ? own.title : isTaken ? key : words;
  return { key, value, guide: own, name, isDeclared: true };
}

type Part = Field & Drawing<Scalar>;

export interface Parts {
  heading?: Part;
  /** It stands beside the heading. */
  id?: Part;
  state?: Part;
  lead?: Part;
  /** All else, in the sender's order. */
  rest: [string, Value][];
}

/** An object's heading, state and first paragraph need no name, unless the schema gives one. */
export function partsOf(drawing: Drawing<Group>): Parts {
  const { members } = drawing.value;
  function pick(keys: string[], suits: (field: Field, text: string) => boolean) {
    for (const key of keys) {
      const value = members.get(key);
      if (value?.kind !== "string" || !value.text.trim()) continue;
      const field = { ...fieldOf(drawing, key, value), value };
      if (field.isDeclared && suits(field, value.text)) return field;
    }
    return undefined;
  }
  // A generator's titles are often only the key again.
  const isFree = ({ guide, key, name }: Field) => !guide.isChoice && name.toLowerCase() === key;
  const isUpTo = (length: number) => (field: Field, text: string) =>
    isFree(field) && text.length <= length;
  const heading = pick(HEADING_KEYS, isUpTo(HEADING_LENGTH));
  const id = heading && pick(["id"], isUpTo(ID_LENGTH));
  const state = pick(STATE_KEYS, ({ guide }) => guide.isChoice);
  const lead = pick(LEAD_KEYS, isFree);
  const placed = [heading, id, state, lead].map((part) => part?.key);
  return { heading, id, state, lead, rest: [...members].filter(([key]) => !placed.includes(key)) };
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

/** The same object less some of its keys. */
export function without({ members }: Group, keys: (string | undefined)[]): Group {
  return { kind: "group", members: new Map([...members].filter(([key]) => !keys.includes(key))) };
}
