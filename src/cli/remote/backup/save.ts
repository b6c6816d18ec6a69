import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { realpath, rename, stat, writeFile } from "node:fs/promises";
import { CliError } from "../../errors.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

type Content = string | AsyncIterable<Uint8Array>;

/** Puts a failure of the file system in a person's words. */
export async function writing<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new CliError(`Cannot write ${path}: ${error.message.split(",")[0]}.`);
  }
}

/** Writes a file whole or not at all, so a failed export never replaces a good one. */
export const save = (path: string, chunks: Content): Promise<void> =>
  writing(path, async () => {
    const existing = await stat(path).catch(() => undefined);
    // A device or a named pipe must be written to, not replaced.
    if (existing && !existing.isFile()) await writeFile(path, chunks);
    else await replace(existing ? await realpath(path) : path, chunks, existing?.mode);
  });

async function replace(path: string, chunks: Content, mode?: number) {
  const partial = `${path}.${randomUUID().slice(0, 8)}.partial`;
  const discard = () => rmSync(partial, { force: true });
  const interrupt = (signal: NodeJS.Signals) => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    await writeFile(partial, chunks, { flag: "wx", mode });
    await rename(partial, path);
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    discard();
  }
}
