import { readdir, readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import type { Session } from "../../../client/index.ts";
import { decode, Unreadable } from "../../../compiler/read/decode.ts";
import { checked, faultIn, savedSession } from "../../../contract/saved.ts";
import { Refusal } from "../../../echo/errors.ts";
import { syntaxFault } from "../../../echo/json-syntax.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError } from "../../errors.ts";
import { extent } from "./saved-log.ts";

const LOG = /^(.*\.jsonl)(\.json)?$/;
const PACKED = /^(.*\.(gz|bz2|xz|zst|zip|tar|tgz|7z))$/i;

const record = extent.extend({ session: savedSession });

/** A log in a folder, as its record describes it. */
export interface Backup {
  /** The name of its JSONL file. */
  file: string;
  path: string;
  /** How many of the file's messages are sound, and their size. */
  messages: number;
  bytes: number;
  crc32?: number;
  /** As it was just before its export, so it may be behind the file. */
  session: Session & { runs?: number[] };
}

export interface Skipped {
  file: string;
  id: string | null;
  why: "conflict" | "damaged" | "unread" | "expired" | "superseded" | "failed";
  reason: string;
}

/** The logs that `export --dir` saved in `dir`, the oldest first, and the files that are of no use. */
export async function readFolder(dir: string) {
  const names = await readdir(dir).catch((error) => {
    throw new CliError(
      printable(
        error.code === "ENOTDIR"
          ? `${dir} is a file, and import takes a folder. If it is an archive, unpack it. To import one log, copy its .jsonl and .jsonl.json to a folder of its own.`
          : `Cannot read ${dir}: ${error.message.split(",")[0]}.`,
      ),
    );
  });
  // macOS puts a `._` file beside each one that it copies to another file system.
  const matching = (pattern: RegExp) =>
    names.filter((name) => !name.startsWith(".")).flatMap((name) => pattern.exec(name)?.[1] ?? []);
  const skipped: Skipped[] = [];
  const skip = (file: string, reason: string, why: Skipped["why"] = "damaged") =>
    skipped.push({ file, id: null, why, reason });

  const files = new Set(matching(LOG).sort());
  const present = new Set(names);
  for (const name of matching(PACKED)) {
    const unpacked = name.replace(/\.\w+$/, "");
    if (present.has(unpacked)) continue;
    files.delete(unpacked.replace(/\.json$/, ""));
    skip(name, "It is compressed or an archive. Unpack it, and import again.", "unread");
  }
  for (const folder of await foldersWithLogs(dir)) {
    skip(relative(dir, folder), "It has logs of its own. Import that folder too.", "unread");
  }
  const csvs = matching(/^(.*\.csv)\.json$/).filter(
    (name) => !files.has(name.replace(/csv$/, "jsonl")),
  );
  if (files.size === 0) {
    const hint = csvs.length ? "It has CSV, which is not an exact copy. " : "";
    const head = `${dir} has no log to import. ${hint}Give a folder that 'echo-mcp export --dir' has saved as JSONL.`;
    const others = skipped.map(({ file, reason }) => `  ${file}: ${reason}`);
    throw new CliError([head, ...others].map(printable).join("\n"));
  }

  const backups: Backup[] = [];
  for (const file of csvs) skip(file, "CSV is not an exact copy. Export it as JSONL.");
  for (const file of files) {
    const path = join(dir, file);
    try {
      backups.push({ file, path, ...(await recordAt(`${path}.json`)) });
    } catch (error) {
      skip(file, damageOf(error, "Its .json record"));
    }
  }
  backups.sort((one, other) => createdAt(one) - createdAt(other));
  return { backups, skipped };
}

/** It looks only a few levels down, since `dir` may be a whole home folder. */
async function foldersWithLogs(dir: string, depth = 0): Promise<string[]> {
  const entries = await readdir(dir, { withFileTypes: true }).catch(() => []);
  const visible = entries.filter(({ name }) => !name.startsWith("."));
  const found = depth > 0 && visible.some(({ name }) => name.includes(".jsonl.json")) ? [dir] : [];
  for (const entry of depth < 3 ? visible : []) {
    if (entry.isDirectory())
      found.push(...(await foldersWithLogs(join(dir, entry.name), depth + 1)));
  }
  return found;
}

export const createdAt = ({ session }: Backup) => Date.parse(session.created_at);

async function recordAt(path: string) {
  const text = decode(await readFile(path));
  const fault = syntaxFault(text);
  if (fault) throw faultIn("Its .json record", `it ${fault}`);
  return checked(record, JSON.parse(text), "Its .json record");
}

/** What is wrong with a file. Any other error is thrown on. */
export function damageOf(error: unknown, what: string): string {
  if (error instanceof Refusal) return error.message;
  if (error instanceof Unreadable) return `${what}: ${error.message}`;
  if (!(error instanceof Error && "syscall" in error)) throw error;
  if ("code" in error && error.code === "ENOENT") return `${what} is missing.`;
  return `${what} cannot be read: ${error.message.split(",")[0]}.`;
}
