import { setTimeout as sleep } from "node:timers/promises";
import { createParser } from "eventsource-parser";
import type { Session } from "../../api/shapes.ts";
import { CliError } from "../errors.ts";
import { EXIT, type LogApi, sessionPath, Unavailable } from "./log-api.ts";
import { type Entry, toEntry } from "./messages.ts";
import { note } from "./output.ts";

/** The server sends a comment every 10 seconds, so this much silence is a dead connection. */
const SILENCE_MS = 35_000;
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 5000;

/** Every message after `start`, once each, across lost connections. Ends only by throwing. */
export async function* follow(api: LogApi, session: Session, start: number) {
  let after = start;
  let failures = 0;
  for (;;) {
    try {
      for await (const entries of connection(api, session, after)) {
        if (failures > 0) note("Reconnected.");
        failures = 0;
        after = entries.at(-1)?.seq ?? after;
        yield entries;
      }
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      if (failures++ === 0) note(`Lost ${api.origin}. Trying again, to resume after seq ${after}.`);
    }
    await sleep(Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS));
  }
}

/** One tail request. Its first batch is empty, and means that it is connected. */
async function* connection(api: LogApi, { id, created_at }: Session, after: number) {
  const abort = new AbortController();
  // Only waits on the server are timed: a slow reader of the output is no fault.
  const unlessSilent = <T>(wait: Promise<T>) => {
    const timer = setTimeout(() => abort.abort(), SILENCE_MS);
    return wait.finally(() => clearTimeout(timer));
  };
  try {
    const path = sessionPath(id);
    const tail = api.open(`${path}/tail`, { after }, /^text\/event-stream/, abort.signal);
    const { body } = await unlessSilent(tail);
    // A named session that is deleted comes back under the same id, and counts from 1 again.
    if ((await api.json<Session>(path)).created_at !== created_at) {
      throw new CliError("The session was deleted, and a new one has its id.", EXIT.notFound);
    }
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    const entries: Entry[] = [];
    const parser = createParser({ onEvent: ({ data }) => entries.push(toEntry(data)) });
    while (reader) {
      yield entries.splice(0);
      const { done, value } = await unlessSilent(reader.read()).catch((error) => {
        throw api.lost(error);
      });
      if (done) return;
      parser.feed(value);
    }
  } finally {
    abort.abort();
  }
}
