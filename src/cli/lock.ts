import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { CliError } from "./errors.ts";

const SQLITE_BUSY = 5;

/** Referenced until the process ends, so that none is collected. */
const held: object[] = [];

/**
 * Makes the folder of `file`, and holds the file until this process ends. False if another has it.
 * SQLite's lock is the system's, so even a killed process leaves none behind.
 */
export function tryLock(file: string, failure: string): boolean {
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    // Only now, since Node warns that SQLite is experimental as it loads.
    const lock = new (process.getBuiltinModule("node:sqlite").DatabaseSync)(file);
    lock.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
    held.push(lock);
    return true;
  } catch (error) {
    if (Object(error).errcode === SQLITE_BUSY) return false;
    throw new CliError(`${failure}: ${(error as Error).message}`);
  }
}
