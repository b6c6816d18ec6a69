import type { Message } from "../../client/index.ts";
import type { Search } from "../../echo/matches.ts";
import { type Preview, previewOf } from "../../ui/json/preview.ts";

const KEPT_PAYLOAD = 8192;

/** What a list keeps of a message. A large payload is dropped, and fetched when it is opened. */
export interface Row extends Omit<Message, "payload" | "payload_text"> {
  payload_text: string | undefined;
  preview: Preview;
}

export function toRow(
  { payload: _, payload_text, ...rest }: Message,
  search: Search,
  lead?: number,
): Row {
  // Cloned, because a slice would keep the whole page's text alive.
  return structuredClone({
    ...rest,
    payload_text: payload_text.length <= KEPT_PAYLOAD ? payload_text : undefined,
    preview: previewOf(payload_text, search, lead),
  });
}
