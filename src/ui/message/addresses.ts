import { LinkifyIt } from "linkify-it";

/** The library would cut a longer address short, so none is a link. */
export const LONGEST_ADDRESS = 8000;

// With `urlAuth` it reads past a name and a password, in place of taking the name for the host.
const finder = new LinkifyIt({ urlAuth: true });

const START = /(?<=([*_~'"]?))https?:\/\//gi;
/** Markdown's marks, and the start of the next in a list, which the library takes for a path. */
const END = /`|\*\*|[,;|]https?:\/\//i;

export function webAddress(text: string): URL | undefined {
  const url = text.length <= LONGEST_ADDRESS && URL.canParse(text) ? new URL(text) : undefined;
  // A name before the host is mostly there to pass for the host.
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password ? url : undefined;
}

/** Where each web address starts and ends, for those that start before `before`. */
export function* addressesIn(text: string, before: number): Generator<[number, number]> {
  let end = 0;
  for (const { index, 1: opener } of text.slice(0, before + "https://".length).matchAll(START)) {
    if (index < end || index >= before) continue;
    let [rest = ""] = text.slice(index, index + 2 * LONGEST_ADDRESS).split(END, 1);
    // One that is between marks, as in _this_, ends before the second.
    if (opener) [rest = ""] = rest.split(new RegExp(`[${opener}]+(?![\\w/=&%-])`), 1);
    let length = finder.matchAtStart(rest)?.raw.length ?? 0;
    while (length > 0 && ".,;:!?".includes(rest.charAt(length - 1))) length--;
    end = index + length;
    if (webAddress(text.slice(index, end))) yield [index, end];
  }
}
