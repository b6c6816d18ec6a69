import type { Message, MessagePage } from "../../api/shapes.ts";
import { elementTexts, textAt } from "../../echo/json-text.ts";
import { request, sessionApi, withQuery } from "./api.ts";

/** A message whose payload is still JSON text, so that its digits and key order survive. */
export interface Entry extends Omit<Message, "payload"> {
  payload: string;
}

export interface Page extends Omit<MessagePage, "messages"> {
  entries: Entry[];
}

export type Filter = { q?: string; schema_id?: string; since?: string; until?: string };
export type PageQuery = Filter & { after?: number; before?: number; limit: number };

export function toEntry(text: string): Entry {
  const message: Message = JSON.parse(text);
  return { ...message, payload: textAt(text, ["payload"]) ?? "null" };
}

export async function getPage(id: string, query: PageQuery, signal?: AbortSignal): Promise<Page> {
  const response = await request(withQuery(`${sessionApi(id)}/messages`, query), { signal });
  const text = await response.text();
  const { next_after, next_before }: MessagePage = JSON.parse(text);
  const entries = elementTexts(textAt(text, ["messages"]) ?? "[]").map(toEntry);
  return { entries, next_after, next_before };
}

export async function getEntry(id: string, seq: number, signal?: AbortSignal): Promise<Entry> {
  const [entry] = (await getPage(id, { after: seq - 1, limit: 1 }, signal)).entries;
  if (entry?.seq !== seq) throw new Error(`This session has no message ${seq}.`);
  return entry;
}
