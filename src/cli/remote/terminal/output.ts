import { styleText } from "node:util";
import stringWidth from "string-width";
import { printable } from "../../../echo/printable.ts";
import { CliError } from "../../errors.ts";

/** Writes to standard output, at the reader's pace. A reader that has left ends the command. */
export function write(chunk: string | Uint8Array): Promise<void> {
  // The callback below gets the same error.
  if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => {});
  return new Promise((resolve, reject) => {
    process.stdout.write(chunk, (error?: NodeJS.ErrnoException | null) => {
      if (error?.code === "EPIPE") process.exit(0);
      if (error) reject(new CliError(`Cannot write the output: ${error.message}`));
      else resolve();
    });
  });
}

export const writeLines = (lines: string[]) => write(lines.map((line) => `${line}\n`).join(""));

/** A remark for the person, kept out of a pipe. */
export function note(text: string): void {
  console.error(styleText("dim", text, { stream: process.stderr }));
}

export const plural = (count: number, noun: string) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** To the second, for a table. */
export const shortTime = (time: string) => `${time.slice(0, 19)}Z`;

/** For a terminal. Pipes and files get the server's bytes untouched. */
export async function* harmless(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of chunks) {
    const text = decoder.decode(chunk, { stream: true });
    yield text.replaceAll("\r", "").split("\n").map(printable).join("\n");
  }
}

export interface Column<Row> {
  title: string;
  cell(row: Row): string | number;
  /** For text that is to be set as a number is. */
  right?: true;
}

/** The lines of a table. Numbers are set to the right. */
export function table<Row>(columns: Column<Row>[], rows: Row[]): string[] {
  const padded = columns.map(({ title, cell, right }) => {
    const values = rows.map(cell);
    const texts = [title, ...values.map((value) => printable(String(value)))];
    const width = texts.reduce((widest, text) => Math.max(widest, stringWidth(text)), 0);
    return texts.map((text) => {
      const gap = " ".repeat(width - stringWidth(text));
      return right || typeof values[0] === "number" ? gap + text : text + gap;
    });
  });
  return Array.from({ length: rows.length + 1 }, (_, index) => {
    const line = padded.map((cells) => cells[index]).join("  ");
    return index === 0 ? styleText("bold", line.trimEnd()) : line.trimEnd();
  });
}
