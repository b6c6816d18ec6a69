import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Session } from "../../../client/index.ts";
import { decode, Unreadable } from "../../../compiler/read/decode.ts";
import { checked, faultIn, savedSession } from "../../../contract/saved.ts";
import { Refusal } from "../../../echo/errors.ts";
import { syntaxFault } from "../../../echo/json-syntax.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError } from "../../errors.ts";
import { extent } from "./saved-log.ts";

const record = extent.extend({ session: savedSession });

/** A log in a folder, as its record describes it. */
export interface Backup {
  /** The name of its JSONL file. */
  file: string;
  path: string;
  /** How many of the file's messages are sound, and their size. */
  messages: number;
  bytes: number;
  /** As it was just before its export, so it may be behind the file. */
  session: Session & { runs?: number[] };
}

export interface Skipped {
  file: string;
  id: string | null;
  why: "conflict" | "damaged" | "expired" | "superseded" | "failed";
  reason: string;
}

/** The logs that `export --dir` saved in `dir`, the oldest first, and the files that are of no use. */
export async function readFolder(dir: string) {
  const names = await readdir(dir).catch((error) => {
    throw new CliError(`Cannot read ${printable(dir)}: ${error.message.split(",")[0]}.`);
  });
  // macOS puts a `._` file beside each one that it copies to another file system.
  const logs = (ending: RegExp) =>
    names.filter((name) => !name.startsWith(".")).flatMap((name) => ending.exec(name)?.[1] ?? []);
  const files = new Set(logs(/^(.*\.jsonl)(\.json)?$/).sort());
  const csvs = logs(/^(.*\.csv)\.json$/).filter(
    (name) => !files.has(name.replace(/csv$/, "jsonl")),
  );
  if (files.size === 0) {
    const hint = csvs.length ? "It has CSV, which is not an exact copy. " : "";
    throw new CliError(
      `${printable(dir)} has no log to import. ${hint}Give a folder that 'echo-mcp export --dir' has saved as JSONL.`,
    );
  }

  const backups: Backup[] = [];
  const skipped: Skipped[] = [];
  const skip = (file: string, reason: string) =>
    skipped.push({ file, id: null, why: "damaged", reason });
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
