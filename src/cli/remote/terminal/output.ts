import { styleText } from "node:util";
import { printable } from "../../../echo/printable.ts";
import { CliError } from "../../errors.ts";

const { stderr } = process;
let isShowingProgress = false;

/** Writes to standard output, at the reader's pace. A reader that has left ends the command. */
export function write(chunk: string | Uint8Array): Promise<void> {
  // The callback below gets the same error.
  if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => {});
  return new Promise((resolve, reject) => {
    process.stdout.write(chunk, (error?: NodeJS.ErrnoException | null) => {
      if (error?.code === "EPIPE") process.exit();
      if (error) reject(new CliError(`Cannot write the output: ${error.message}`));
      else resolve();
    });
  });
}

export function writeLines(lines: string[]): Promise<void> {
  clearProgress();
  return write(lines.map((line) => `${line}\n`).join(""));
}

/** Each value on a line of its own. */
export const writeJson = (...values: unknown[]) =>
  writeLines(values.map((value) => printable(JSON.stringify(value))));

/** A remark for the person, kept out of a pipe. */
export function note(text: string): void {
  clearProgress();
  console.error(styleText("dim", printable(text), { stream: stderr }));
}

export const quoted = (name: string) => `'${printable(name)}'`;

export const plural = (count: number, noun: string) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Makes room for other output. The next redraw brings the line back. */
function clearProgress(): void {
  if (isShowingProgress) stderr.write("\r\x1b[K");
}

/** While `work` runs, redraws one line on a terminal. If `isWanted`, it adds lines elsewhere. */
export async function withProgress<T>(
  isWanted: boolean | undefined,
  describe: () => string,
  work: () => Promise<T>,
): Promise<T> {
  if (!(isWanted ?? stderr.isTTY)) return work();
  const draw = () => stderr.write(stderr.isTTY ? `\r${describe()}\x1b[K` : `${describe()}\n`);
  const timer = setInterval(draw, stderr.isTTY ? 200 : 2000);
  isShowingProgress = stderr.isTTY;
  try {
    return await work();
  } finally {
    clearInterval(timer);
    if (stderr.isTTY) clearProgress();
    else draw();
    isShowingProgress = false;
  }
}

export function share(done: number, total: number, noun: string): string {
  const percent = total ? Math.floor((100 * done) / total) : 100;
  return `${percent}%  ${done.toLocaleString("en")} of ${plural(total, noun)}`;
}

export const mebibytes = (bytes: number) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
