import type { MessageRow } from "../contract/message.ts";
import type { Transport } from "../contract/transport.ts";
import type { Failure } from "../echo/errors.ts";
import type { Terms } from "../echo/labels.ts";
import { clip } from "../echo/text.ts";
import type { Attempt } from "../platform/retry.ts";

// One `echo` call as plain data, so that it can travel to its session. Releases send these to
// each other during a deploy: add to them, and change nothing.

export interface EchoMessage {
  schemaId: string;
  /** The payload's JSON text, as it was sent. */
  source: string;
  idempotencyKey?: string;
  /** Whether the sender can choose another session's name. A program's choice binds its model. */
  mayRename?: boolean;
}

/** A call whose arguments are unusable. It still goes to a session, to be seen there. */
export interface MalformedEcho extends Partial<Pick<EchoMessage, "schemaId" | "source">> {
  failure: Failure;
}

/** What became of a question to the person. Only `accept` approves. */
export interface Answer {
  token: string;
  action: "accept" | "decline" | "cancel" | "timeout" | "unsupported";
}

/** How the call came, and what that way can do. */
export interface Channel {
  carriesWideNumbers: boolean;
  /** Whether the client can put a question to its person. */
  canAsk: boolean;
  answer?: Answer;
  attempt?: Attempt;
  /** What the sender's program says of the session. */
  terms?: Terms;
  /** For a named session, which any connection may feed. */
  via?: { transport: Transport; client: string | undefined };
}

export type EchoRequest = (EchoMessage | MalformedEcho) & Channel;

/** The message waits for a person: ask, then repeat the call with the answer. */
export interface Question {
  token: string;
  message: string;
}

/** What a session made of an echo, in no protocol's words. */
export type Decision =
  | { logged: Omit<MessageRow, "time">; wasDecoded: boolean }
  | { failure: Failure }
  | { question: Question };

export const clientName = (name: string | undefined) =>
  name === undefined ? null : clip(name, 200).toWellFormed();
