// In a chat, a model puts its JSON in a code fence, or between sentences. Some do so in a call too.
import { countValues, scan } from "../json-syntax.ts";

const MOST_TRIES = 8;

export interface Embedded {
  json: string;
  /** What to tell the sender that the JSON was inside. */
  wrapping: string;
}

/** The longest JSON in `text`, if other text stands around it. */
export function embeddedIn(text: string): Embedded | undefined {
  const fence = /^[ \t]*(?:```|~~~)\w*\s*/m.exec(text);
  let json = (fence && leadingJson(text.slice(fence.index + fence[0].length))) ?? "";
  const opener = /[[{]/g;
  for (let tries = 0; tries < MOST_TRIES && opener.test(text); tries++) {
    const rest = text.slice(opener.lastIndex - 1);
    const found = leadingJson(rest);
    // What lies inside broken JSON is not wrapped.
    if (found === undefined && /^[[{\s]+["'\d]/.test(rest.slice(0, 200))) break;
    if (found === undefined) continue;
    if (found.length > json.length) json = found;
    opener.lastIndex += found.length - 1;
  }
  const isWhole =
    json.length === text.trim().length ||
    (/^\s*[[{]/.test(text) && /^\s*[,\]}]/.test(text.slice(text.indexOf(json) + json.length)));
  if (json === "" || isWhole) return undefined;
  return { json, wrapping: fence ? "a Markdown code fence" : "other text" };
}

function leadingJson(text: string): string | undefined {
  const start = text.slice(0, scan(text).stop).trimEnd();
  return countValues(start) > 0 ? start : undefined;
}
