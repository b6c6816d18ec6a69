import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { crc32 } from "node:zlib";
import type { Session } from "../../../client/index.ts";
import { encodingOf } from "../../../compiler/read/decode.ts";
import { isoTime, messageJson } from "../../../contract/message.ts";
import { faultIn, readMessage } from "../../../contract/saved.ts";
import { syntaxFault } from "../../../echo/json-syntax.ts";
import { LIMITS } from "../../../echo/limits.ts";
import { escapeLineBreaks } from "../../../echo/line-breaks.ts";
import { plural } from "../terminal/output.ts";
import { type Backup, damageOf } from "./backup-folder.ts";

/** With its escapes, the largest payload takes three times its limit. */
const LONGEST_LINE = 3.5 * LIMITS.payloadBytes;

export interface Line {
  text: string;
  number: number;
}

/** A file's lines that are not blank, however an editor or a checkout has saved it. */
export async function* linesOf(path: string): AsyncGenerator<Line[]> {
  let decode: ((chunk?: Buffer) => string) | undefined;
  let rest = "";
  let number = 0;
  const numbered = (texts: string[]) =>
    texts.map((text) => ({ text: text.trim(), number: ++number })).filter(({ text }) => text);
  for await (const chunk of createReadStream(path)) {
    decode ??= decoderFor(chunk);
    const [first, ...others] = decode(chunk).split(/\r\n?|\n/);
    const texts = [rest + first, ...others];
    rest = texts.pop() ?? "";
    yield numbered(texts);
    if (rest.length > LONGEST_LINE)
      throw faultIn(`Line ${number + 1}`, "it is over the size limit");
  }
  yield numbered([rest + (decode?.() ?? "")]);
}

/** JSON has no bare NUL, so one stands for bytes that are not text. */
function decoderFor(head: Buffer) {
  const encoding = encodingOf(head).replace("utf-32", "utf-8");
  const strict = new TextDecoder(encoding, { fatal: true });
  const lenient = new TextDecoder(encoding);
  let isBroken = false;
  let endsInReturn = false;
  return (chunk?: Buffer) => {
    const options = { stream: chunk !== undefined };
    let text = lenient.decode(chunk, options);
    try {
      if (!isBroken) strict.decode(chunk, options);
    } catch {
      isBroken = true;
    }
    // A CRLF can lie across two chunks.
    if (endsInReturn && text.startsWith("\n")) text = text.slice(1);
    endsInReturn = text.endsWith("\r");
    return isBroken ? text.replaceAll("\ufffd", "\0") : text;
  };
}

/** Reads a log through. Gives the session as far as the file is sound, and what ends that early. */
export async function examine(backup: Backup): Promise<{ session: Session; damage?: string }> {
  let last = { seq: 0, time: 0 };
  let damage: string | undefined;
  // What an export would write of these messages. Version 0.2.0 escaped no line break.
  const size = { least: 0, most: 0 };
  let sum = 0;
  try {
    const isResized = (await stat(backup.path)).size !== backup.bytes;
    reading: for await (const lines of linesOf(backup.path)) {
      for (const { text, number } of lines) {
        // What lies past the record is from an export that was killed as it wrote.
        if (last.seq === backup.messages) break reading;
        const where = `Line ${number}`;
        if (text.includes("\0")) throw faultIn(where, "it has bytes that are not UTF-8 text");
        const fault = syntaxFault(text);
        if (fault) throw faultIn(where, `it ${fault}`);
        const message = readMessage(text, where, last);
        last = message;
        const json = isResized ? messageJson(message) : text;
        const line = `${isResized ? escapeLineBreaks(json) : text}\n`;
        size.least += Buffer.byteLength(json) + 1;
        size.most += Buffer.byteLength(line);
        sum = crc32(line, sum);
      }
    }
    const isEdited =
      (isResized && (backup.bytes < size.least || backup.bytes > size.most)) ||
      (backup.crc32 ?? sum) !== sum;
    if (isEdited && last.seq === backup.messages) {
      damage = `Its messages have been changed since the export, perhaps by a tool that rewrites JSON. Delete the file, and export again. If the change is meant, set "bytes" to ${size.most} and "crc32" to ${sum} in its .json record.`;
    }
  } catch (error) {
    damage = damageOf(error, "The file");
  }

  const listed = backup.session;
  const total = Math.max(backup.messages, listed.message_count);
  if (last.seq < total) {
    const cause =
      last.seq < backup.messages ? "The file is cut short" : "Its export did not finish";
    damage ??= `${cause}: it has ${last.seq.toLocaleString("en")} of ${plural(total, "message")}.`;
  }
  // A session that went on after it was listed has been reopened.
  const hasEnded = !damage && last.seq === listed.message_count;
  const activeAt = Math.max(
    Date.parse(damage ? listed.created_at : listed.last_activity_at),
    last.time,
  );
  const session = {
    ...listed,
    message_count: last.seq,
    last_message_at: last.seq > 0 ? isoTime(last.time) : null,
    last_activity_at: isoTime(activeAt),
    ended_at: hasEnded ? listed.ended_at : null,
    ...runsUpTo(listed, last.seq),
  };
  return { session, damage };
}

/** A log that is taken in part has only the runs that began in that part. */
function runsUpTo({ run_after = 0, runs = [] }: Backup["session"], seq: number) {
  if (run_after <= seq) return {};
  const begun = runs.filter((after) => after <= seq);
  return { runs: begun, run_after: begun.at(-1) ?? 0, reopened_at: null };
}
