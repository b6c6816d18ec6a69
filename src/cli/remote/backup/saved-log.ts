import { constants } from "node:fs";
import { open, readFile, rename, stat } from "node:fs/promises";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import * as z from "zod";
import type { ExportFormat, LogExport, Session } from "../../../client/index.ts";
import { timeOf } from "../../../client/records.ts";
import { LIMITS } from "../../../echo/limits.ts";
import { digest } from "../../../platform/digest.ts";
import { save } from "./save.ts";

/** An interrupted run fetches at most about this much again. */
const CHECKPOINT_BYTES = 8 * 1024 * 1024;

/** How far back to look for the start of a record: a usual one, and then the longest. */
const LAST_RECORD_BYTES = [16 * 1024, 4 * LIMITS.payloadBytes];

export const extent = z.object({
  messages: z.int().min(0),
  bytes: z.int().min(0),
  /** Of those bytes. Unlike a hash, it goes on without reading them again. Absent before 0.4.0. */
  crc32: z.int().optional(),
});
type Extent = z.infer<typeof extent>;

const NOTHING: Extent = { messages: 0, bytes: 0, crc32: 0 };

/**
 * A log's file, and beside it a record of the session and of how much of the file is sound. The
 * record is written after the data is on the disk, so whatever lies past it can be fetched again.
 */
export class SavedLog {
  readonly #session: Session;
  readonly #path: string;
  #recorded = "";
  #size: number | undefined;
  sound = NOTHING;

  constructor(folder: string, session: Session, format: ExportFormat) {
    this.#session = session;
    this.#path = join(folder, `${fileStem(session)}.${format}`);
  }

  async load(): Promise<this> {
    this.#recorded = await readFile(`${this.#path}.json`, "utf8").catch(() => "");
    this.#size = (await stat(this.#path).catch(() => undefined))?.size;
    const claimed = extentIn(this.#recorded);
    // A file that has lost data since is fetched anew. So is an empty CSV's lone header.
    if (claimed.messages > 0 && claimed.bytes <= (this.#size ?? 0)) this.sound = claimed;
    return this;
  }

  /** Whether the files already say all that the session says. */
  get isCurrent(): boolean {
    const claimed = extentIn(this.#recorded);
    const hasAll = claimed.messages === this.#session.message_count && claimed.bytes === this.#size;
    return hasAll && this.#recorded === this.#record(claimed);
  }

  /** The `time` of the last sound message, as the file itself has it. */
  async lastTime(): Promise<string | undefined> {
    const { messages, bytes } = this.sound;
    if (messages === 0) return undefined;
    const start = this.#path.endsWith(".csv") ? `${messages},` : `{"seq":${messages},`;
    const file = await open(this.#path);
    try {
      for (const most of LAST_RECORD_BYTES) {
        const size = Math.min(most, bytes);
        const { buffer } = await file.read(Buffer.alloc(size), 0, size, bytes - size);
        const at = buffer.lastIndexOf(`\n${start}`) + 1;
        if (buffer.indexOf(start, at) === at && (at > 0 || size === bytes)) {
          return timeOf(buffer.subarray(at));
        }
      }
    } finally {
      await file.close();
    }
  }

  /** Gives the file a name that no run writes to, and returns that. The log starts anew. */
  async setAside(): Promise<string> {
    const path = `${this.#path}.${compactTime(new Date())}.old`;
    await rename(this.#path, path);
    this.#size = undefined;
    this.sound = NOTHING;
    return path;
  }

  /** `log` starts after the sound part. `onChunk` hears of each piece that is written. */
  async append(log: LogExport, onChunk: (added: Extent) => void): Promise<void> {
    const start = this.sound;
    const file = await open(
      this.#path,
      constants.O_CREAT | constants.O_WRONLY | constants.O_APPEND,
    );
    let written = start;
    const checkpoint = async () => {
      const text = this.#record(written);
      if (text === this.#recorded) return;
      await file.datasync();
      await save(`${this.#path}.json`, text);
      this.sound = written;
      this.#recorded = text;
    };
    try {
      // A stale record must not vouch for what is written next.
      if (extentIn(this.#recorded).bytes > start.bytes) await checkpoint();
      if (this.#size !== start.bytes) await file.truncate(start.bytes);
      for await (const chunk of log.body) {
        const messages = start.messages + log.messages;
        await file.appendFile(chunk);
        onChunk({ messages: messages - written.messages, bytes: chunk.length });
        const sum = written.crc32 === undefined ? undefined : crc32(chunk, written.crc32);
        written = { messages, bytes: written.bytes + chunk.length, crc32: sum };
        if (written.bytes - this.sound.bytes >= CHECKPOINT_BYTES) await checkpoint();
      }
    } finally {
      await checkpoint().finally(() => file.close());
    }
  }

  #record(sound: Extent): string {
    return `${JSON.stringify({ ...sound, session: this.#session }, null, 2)}\n`;
  }
}

function extentIn(record: string): Extent {
  try {
    return extent.parse(JSON.parse(record));
  } catch {
    return NOTHING;
  }
}

const compactTime = (time: Date) => time.toISOString().replace(/[-:.]/g, "");

/**
 * The time tells an erased name's successor apart. An RPC session's id can be too long for a file's
 * name, and differ from another in case alone.
 */
function fileStem({ id, name, created_at }: Session): string {
  const time = compactTime(new Date(created_at));
  const words = name?.toLowerCase().match(/[a-z0-9]+/g);
  const safeId = /^[a-z0-9]{1,64}$/.test(id) ? id : digest(id).slice(0, 32);
  return [time, words?.join("-").slice(0, 40), safeId].filter(Boolean).join("_");
}
