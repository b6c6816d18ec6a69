import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { CliError } from "../errors.ts";

const DEFAULT = ".echo/data";
const SQLITE_BUSY = 5;

// Referenced until the process ends, so that no lock is collected.
const locks: DatabaseSync[] = [];

/** Takes a data folder for this process alone: two servers on one would both write each log. */
export function claimDataFolder(asked: string | undefined, port: number): string {
  const candidates = asked ? [asked] : [DEFAULT, `${DEFAULT}-${port}`];
  const folder = candidates.find(lock);
  if (folder === undefined) {
    throw new CliError(`Another server is using ${candidates[0]}. Choose another with --data.`);
  }
  if (folder !== candidates[0]) {
    console.error(`Another server is using ${DEFAULT}, so this one keeps its data in ${folder}.`);
  }
  return resolve(folder);
}

// SQLite's lock is the system's, so even a killed server leaves none behind.
function lock(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const database = new DatabaseSync(join(folder, "lock"));
    database.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
    locks.push(database);
    return true;
  } catch (error) {
    const { errcode, message } = error as Error & { errcode?: number };
    if (errcode === SQLITE_BUSY) return false;
    throw new CliError(`Cannot keep data in ${folder}: ${message}`);
  }
}
