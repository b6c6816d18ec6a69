// A spreadsheet runs a cell that starts with one of these, even after spaces or in full width.
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

function cell(value: string | number | boolean): string {
  const text = FORMULA.test(`${value}`) ? `'${value}` : `${value}`;
  // Some locales split cells on semicolons and tabs, and some readers split lines on the rest.
  return /[",;\p{Cc}\u2028\u2029]/u.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One RFC 4180 record, none of whose cells can become a formula. */
export const csvLine = (cells: (string | number | boolean)[]) => `${cells.map(cell).join(",")}\r\n`;
