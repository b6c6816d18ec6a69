import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 300;

/** The files that schema modules import, each as it was when it was first read. */
const imported = new Map<string, string>();

export function watchImport(file: string) {
  if (!imported.has(file)) imported.set(file, stamp(file));
}

/** Changes whenever a file at or under one of `paths` does, or one that a schema imports. */
export function fingerprint(paths: string[]): string {
  const edited = [...imported].flatMap(([file, first]) => (stamp(file) === first ? [] : file));
  return [...paths.flatMap(filesAt), ...edited].map(stamp).join("\n");
}

/**
 * Calls `onChange` once the files differ from `seen` and have settled. It polls, because editors
 * and git replace files and folders in ways that end an `fs.watch`.
 */
export async function watch(paths: () => string[], seen: string, onChange: () => Promise<void>) {
  let previous = seen;
  for (;;) {
    await sleep(POLL_MS);
    const now = fingerprint(paths());
    if (now !== seen && now === previous) {
      seen = now;
      await onChange();
    }
    previous = now;
  }
}

function filesAt(path: string): string[] {
  try {
    return readdirSync(path, { recursive: true, encoding: "utf8" }).map((name) => join(path, name));
  } catch {
    return [path];
  }
}

function stamp(file: string): string {
  try {
    const { ctimeMs, size } = statSync(file);
    return `${file} ${ctimeMs} ${size}`;
  } catch {
    return file;
  }
}
