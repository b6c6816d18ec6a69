import { Buffer } from "node:buffer";
import { Refusal } from "../echo/errors.ts";

// A cursor gives no rights: the directory and each session check the caller on every page.

export const cursorOf = (text: string) => Buffer.from(text).toString("base64url");

/** What `read` makes of the text in a cursor. It throws if that is not one of its own. */
export function readCursor<T>(cursor: string | undefined, read: (text: string) => T) {
  try {
    return cursor === undefined ? undefined : read(Buffer.from(cursor, "base64url").toString());
  } catch {
    throw new Refusal("INVALID_REQUEST", "cursor must be a next_cursor from an earlier page.");
  }
}
