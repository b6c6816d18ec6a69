import type { Shape } from "../contract/route.ts";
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

export type Message<Payloads = AnyPayloads> = Echoed<Payloads> &
  Omit<Shape<"message">, keyof Echoed> & {
    /** The payload's JSON as it was sent. In `payload`, a number too wide for a double is rounded. */
    payload_text: string;
  };

export interface MessagePage<Payloads = AnyPayloads>
  extends Omit<Shape<"messagePage">, "messages"> {
  /** Ascending. A page is also bounded in bytes, so a short one is not the end. */
  messages: Message<Payloads>[];
}

export type Hit<Payloads = AnyPayloads> = Message<Payloads> & Omit<Shape<"hit">, keyof Message>;

export interface SearchPage<Payloads = AnyPayloads> extends Omit<Shape<"searchPage">, "messages"> {
  /** A page is bounded in work, so it can be empty before the end. */
  messages: Hit<Payloads>[];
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
