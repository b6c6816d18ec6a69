import { plural } from "./output.ts";

const { stderr } = process;

export const PROGRESS_OPTION = [
  "--progress",
  "report progress even when standard error is not a terminal",
] as const;

/** Makes room for other output. The next redraw brings the line back. */
export function clearProgress(): void {
  if (stderr.isTTY) stderr.write("\r\x1b[K");
}

/** While `work` runs, redraws one line on a terminal, and adds lines elsewhere. */
export async function withProgress<T>(
  isWanted: boolean | undefined,
  describe: () => string,
  work: () => Promise<T>,
): Promise<T> {
  if (!isWanted) return work();
  const draw = () => stderr.write(stderr.isTTY ? `\r${describe()}\x1b[K` : `${describe()}\n`);
  const timer = setInterval(draw, stderr.isTTY ? 200 : 2000);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    if (stderr.isTTY) clearProgress();
    else draw();
  }
}

export function share(done: number, total: number, noun: string): string {
  const percent = total ? Math.floor((100 * done) / total) : 100;
  return `${percent}%  ${done.toLocaleString("en")} of ${plural(total, noun)}`;
}

export const mebibytes = (bytes: number) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
