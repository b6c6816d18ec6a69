import { elementTexts, textAt } from "../echo/json-text.ts";
import { unescapeLineBreaks } from "../echo/line-breaks.ts";

/** Stands in for the `EchoPayloads` that `echo-mcp types` writes: any id, any payload. */
export type AnyPayloads = Record<string, unknown>;

/** Every server also has `__schemaless__`. */
export type SchemaId<Payloads> = (keyof Payloads & string) | "__schemaless__";

export type PayloadOf<Payloads, Id> = Id extends keyof Payloads ? Payloads[Id] : unknown;

/** A union: testing `schema_id` narrows `payload`. */
export type Echoed<Payloads = AnyPayloads> = {
  [Id in SchemaId<Payloads>]: { schema_id: Id; payload: PayloadOf<Payloads, Id> };
}[SchemaId<Payloads>];

export type Message<Payloads = AnyPayloads> = Echoed<Payloads> & {
  /** 1, 2, 3… with no gaps. */
  seq: number;
  time: string;
  user: string;
  /** Present when a person approved the message. */
  confirmed?: true;
  /** The payload's JSON as it was sent. In `payload`, a number too wide for a double is rounded. */
  payload_text: string;
};

export interface MessagePage<Payloads = AnyPayloads> {
  /** Ascending. A page is also bounded in bytes, so a short one is not the end. */
  messages: Message<Payloads>[];
  /** Send as `after` for the next page; null at the end. */
  next_after: number | null;
  /** On a backward page: send as `before` for earlier messages; null at the start. */
  next_before: number | null;
}

export type Hit<Payloads = AnyPayloads> = Message<Payloads> & {
  session: string;
  session_name: string | null;
};

export interface SearchPage<Payloads = AnyPayloads> {
  /** A page is bounded in work, so it can be empty before the end. */
  messages: Hit<Payloads>[];
  /** How many sessions this page finished. */
  searched: number;
  /** How many the whole search asks. */
  total: number;
  /** The ids of sessions that could not answer. */
  unanswered: string[];
  next_cursor: string | null;
}

/** The data of an event of the tail. */
export function parseMessage<Payloads>(text: string): Message<Payloads> {
  const message = JSON.parse(text);
  message.payload_text = unescapeLineBreaks(textAt(text, ["payload"]) ?? "");
  return message;
}

/** An answer that has `messages`, each with its payload's own text. */
export function parsePage<Page>(text: string): Page {
  const page = JSON.parse(text);
  elementTexts(textAt(text, ["messages"]) ?? "[]").forEach((source, index) => {
    page.messages[index].payload_text = textAt(source, ["payload"]);
  });
  return page;
}
