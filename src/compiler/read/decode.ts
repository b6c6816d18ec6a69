/** A fault that keeps a file from being read as JSON. `offset` is an index into `text`. */
export class Unreadable extends Error {
  readonly text: string;
  readonly offset: number | undefined;

  constructor(message: string, text = "", offset?: number) {
    super(message);
    this.text = text;
    this.offset = offset;
  }
}

/** By the byte-order mark, or else by the zero bytes of a first character that is always ASCII. */
export function encodingOf(bytes: Buffer): string {
  const head = bytes.subarray(0, 4).toString("hex");
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(head)) return "utf-32";
  if (/^(fffe|..00)/.test(head)) return "utf-16le";
  return /^(feff|00)/.test(head) ? "utf-16be" : "utf-8";
}

/** A file's text, without byte-order marks. A legacy code page is refused, not guessed. */
export function decode(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-32") {
    throw new Unreadable("The file is UTF-32, or is not text. Save it as UTF-8.");
  }
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\ufeff+/, "");
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    throw new Unreadable(
      `The file is not valid ${encoding.toUpperCase()}; it may be in a legacy code page such as Windows-1252. Save it as UTF-8.`,
      text,
      text.indexOf("\ufffd"),
    );
  }
}
