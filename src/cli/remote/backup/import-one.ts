import { backoff, type Retries, retrying } from "../../../client/backoff.ts";
import {
  type EchoClient,
  EchoError,
  type ImportStep,
  type Session,
} from "../../../client/index.ts";
import { textAt } from "../../../echo/json-text.ts";
import { LIMITS } from "../../../echo/limits.ts";
import { linesOf } from "./backup-file.ts";

/** Echoes that share the server with an import wait for one part at most. */
const PART_BYTES = 1024 * 1024;
/** A 503 has been waited for already. */
const RETRIES: Retries = {
  retries: 5,
  waitMs: (failures, error) => (error.status === 503 ? undefined : backoff(failures, error)),
};
/** How often a log is begun anew, when the server has dropped what it had of it. */
const ROUNDS = 3;

/** Sends what the server lacks of a sound file. `onHeld` hears how many messages it has. */
export async function importOne(
  echo: EchoClient,
  path: string,
  session: Session,
  onHeld: (messages: number) => void,
): Promise<Exclude<ImportStep, { status: "incomplete" }>> {
  for (let round = 0; round < ROUNDS; round++) {
    const cursor = { from: 1 };
    for await (const { lines, last, after_time } of partsOf(path, session.message_count, cursor)) {
      const step = await retrying(
        () => echo.importMessages(session, lines, { after_time }),
        RETRIES,
      );
      if (step.status !== "incomplete") return step;
      onHeld(step.held);
      if (step.held < last) break;
      // After a leap, the server's last message is sent too, so that it can compare the two.
      cursor.from = step.held;
    }
  }
  const message = "The server keeps losing its parts. Another import may be sending that id.";
  throw new EchoError({ code: "UNAVAILABLE", message });
}

/** The first `total` lines in parts, without those before `cursor.from`, which the caller moves. */
async function* partsOf(path: string, total: number, cursor: { from: number }) {
  let lines: string[] = [];
  let bytes = 0;
  let seq = 0;
  /** The line before those in `lines`. */
  let before: string | undefined;
  function take() {
    const after_time: string | undefined = before && JSON.parse(textAt(before, ["time"]) ?? "");
    const part = { lines, last: seq, after_time };
    before = lines.at(-1);
    [lines, bytes] = [[], 0];
    return part;
  }
  if (total === 0) return void (yield take());
  for await (const batch of linesOf(path)) {
    for (const { text } of batch) {
      const size = Buffer.byteLength(text);
      const isFull = lines.length === LIMITS.importMessages || bytes + size > PART_BYTES;
      if (isFull && lines.length > 0) yield take();
      if (++seq < cursor.from) {
        before = text;
        continue;
      }
      lines.push(text);
      bytes += size;
      if (seq === total) return void (yield take());
    }
  }
}
