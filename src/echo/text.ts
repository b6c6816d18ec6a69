const encoder = new TextEncoder();

export const utf8Length = (text: string): number => encoder.encode(text).length;

/** At most `max` UTF-16 units of `text`, never cut inside a surrogate pair. */
export function clip(text: string, max: number): string {
  if (text.length <= max) return text;
  return `${text.slice(0, max - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** The RFC 6901 pointer for a list of keys and indexes. */
export const pointer = (steps: readonly (string | number)[]): string =>
  steps.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
