import { elementTexts, textAt } from "../echo/json-text.ts";
import type { Message, MessagePage } from "./shapes.ts";

// How the console and the CLI read the API's messages.

/** A message whose payload is still JSON text, so that its digits and key order survive. */
export interface Entry extends Omit<Message, "payload"> {
  payload: string;
}

export function toEntry(text: string): Entry {
  const message: Message = JSON.parse(text);
  return { ...message, payload: textAt(text, ["payload"]) ?? "null" };
}

/** A page of messages, each made by `read` from its own JSON text. */
export function toPage<T>(text: string, read: (message: string) => T) {
  const { next_after, next_before }: MessagePage = JSON.parse(text);
  const entries = elementTexts(textAt(text, ["messages"]) ?? "[]").map(read);
  return { entries, next_after, next_before };
}
