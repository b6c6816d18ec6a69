const NEWLINE = 0x0a;
const QUOTE = 0x22;

export type ExportFormat = "jsonl" | "csv";

export interface Records {
  bytes: Uint8Array;
  /** The index after each record. */
  ends: number[];
}

/**
 * Cuts a stream of bytes at the ends of its records, and keeps an unfinished one for the next
 * chunk. A CSV cell may hold a line break inside quotes.
 */
export function recordCutter(format: ExportFormat): (chunk: Uint8Array) => Records {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  let quoted = false;
  return (chunk) => {
    const ends: number[] = [];
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] === NEWLINE && !quoted) ends.push(heldBytes + at + 1);
      else if (chunk[at] === QUOTE && format === "csv") quoted = !quoted;
    }
    held.push(chunk);
    heldBytes += chunk.length;
    const end = ends.at(-1);
    if (end === undefined) return { bytes: new Uint8Array(), ends };
    const bytes = joined(held);
    held = [bytes.slice(end)];
    heldBytes -= end;
    return { bytes: bytes.subarray(0, end), ends };
  };
}

/** The `time` of the message that `record` starts with. In both formats it follows the `seq`. */
export const timeOf = (record: Uint8Array): string | undefined =>
  /\d{4}-[\d-]+T[\d:.]+Z/.exec(String.fromCharCode(...record.subarray(0, 64)))?.[0];

export function joined(chunks: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
