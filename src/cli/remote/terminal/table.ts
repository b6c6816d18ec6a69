import { styleText } from "node:util";
import stringWidth from "string-width";
import { printable } from "../../../echo/printable.ts";
import { clip } from "../../../echo/text.ts";

export interface Column<Row> {
  title: string;
  /** Null is shown as a dash. */
  cell(row: Row): string | number | null;
  /** A longer text is cut. */
  most?: number;
  /** For text that is to be set as a number is. */
  right?: true;
}

/** To the second. */
export const shortTime = (time: string | null) => time && `${time.slice(0, 19)}Z`;

/** The lines of a table. Numbers are set to the right. */
export function table<Row>(columns: Column<Row>[], rows: Row[]): string[] {
  const padded = columns.map(({ title, cell, most = Infinity, right }) => {
    const values = rows.map(cell);
    const texts = [title, ...values.map((value) => printable(clip(String(value ?? "-"), most)))];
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
