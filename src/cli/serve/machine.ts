// What `serve` tells the Worker about the machine; see platform/local-host.ts.
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";

/** SQLite's database, its write-ahead log, and that log's index. */
const FILES_PER_OBJECT = 3;
/** The rest are left for connections, and for workerd's own use. */
const SHARE_OF_FILES = 0.8;
const OWN_FILES = 64;

/** About what a new session needs. */
const PROBE = new Uint8Array(128 * 1024);

/** Nothing if there is no limit on open files. workerd inherits this process's. */
export function mostObjectsAwake(): number | undefined {
  const files = Number(Object(process.report.getReport()).userLimits?.open_files?.soft);
  if (!Number.isFinite(files)) return undefined;
  return Math.max(8, Math.floor(((files - OWN_FILES) * SHARE_OF_FILES) / FILES_PER_OBJECT));
}

/** Why the folder cannot take more data, or an empty text if it can. */
export async function dataFolderFault(folder: string): Promise<string> {
  const file = join(folder, "probe");
  try {
    await writeFile(file, PROBE);
    return "";
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return code === "ENOSPC" || code === "EDQUOT"
      ? "The server's disk is full. Even erasing a log needs some free space."
      : `The server cannot write to its data folder (${code}).`;
  } finally {
    await rm(file, { force: true }).catch(() => {});
  }
}
