import { printable } from "../../echo/printable.ts";
import { type LogApi, reasonOf, sessionPath, Unavailable } from "./log-api.ts";
import { plural } from "./output.ts";

export const FORMATS = ["jsonl", "csv"] as const;
export type Format = (typeof FORMATS)[number];

export interface Tally {
  messages: number;
  total: number;
  bytes: number;
}

const NEWLINE = 0x0a;
const QUOTE = 0x22;

/** Counts the records that each chunk completes. A CSV cell may hold a line break inside quotes. */
export function recordCounter(format: Format): (chunk: Uint8Array) => number {
  let quoted = false;
  return (chunk) => {
    let records = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] === NEWLINE && !quoted) records++;
      else if (chunk[at] === QUOTE && format === "csv") quoted = !quoted;
    }
    return records;
  };
}

/** Starts an export. `chunks` keeps `tally` current, and throws unless every message came. */
export async function download(api: LogApi, id: string, format: Format) {
  const response = await api.open(`${sessionPath(id)}/export`, { format }, /json|csv/);
  const total = Number(response.headers.get("Echo-Message-Count"));
  const tally: Tally = { messages: 0, total, bytes: 0 };
  const cutShort = (reason: string) =>
    new Unavailable(
      `The export stopped after ${tally.messages.toLocaleString("en")} of ${plural(total, "message")} (${reason}). Run it again.`,
    );

  async function* chunks(): AsyncGenerator<Uint8Array> {
    const count = recordCounter(format);
    let records = format === "csv" ? -1 : 0;
    try {
      for await (const chunk of response.body ?? []) {
        records += count(chunk);
        tally.messages = Math.max(records, 0);
        tally.bytes += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw cutShort(reasonOf(error));
    }
    if (records < total) throw cutShort("the server ended it early");
  }
  return { tally, chunks: chunks() };
}

/** For a terminal. Pipes and files get the server's bytes untouched. */
export async function* harmless(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of chunks) {
    const text = decoder.decode(chunk, { stream: true });
    yield text.replaceAll("\r", "").split("\n").map(printable).join("\n");
  }
}
