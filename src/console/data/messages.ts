import { type Entry, toEntry, toPage } from "../../api/entries.ts";
import type { MessagePage } from "../../api/shapes.ts";
import { request, sessionApi, withQuery } from "./api.ts";

export interface Page extends Omit<MessagePage, "messages"> {
  entries: Entry[];
}

export type Filter = { q?: string; schema_id?: string; since?: string; until?: string };
export type PageQuery = Filter & { after?: number; before?: number; limit: number };

export async function getPage(id: string, query: PageQuery, signal?: AbortSignal): Promise<Page> {
  const response = await request(withQuery(`${sessionApi(id)}/messages`, query), { signal });
  return toPage(await response.text(), toEntry);
}

export async function getEntry(id: string, seq: number, signal?: AbortSignal): Promise<Entry> {
  const [entry] = (await getPage(id, { after: seq - 1, limit: 1 }, signal)).entries;
  if (entry?.seq !== seq) throw new Error(`This session has no message ${seq}.`);
  return entry;
}
