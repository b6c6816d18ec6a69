import type { RejectionRow } from "../contract/message.ts";
import type { Details, Summary } from "../contract/summary.ts";
import type { DirectoryCalls } from "../directory/ask-sessions.ts";
import type { Failure } from "../echo/errors.ts";
import type { Terms } from "../echo/labels.ts";
import type { EchoRequest } from "../log/echo-request.ts";
import type { ImportPart, ImportStep } from "../log/import.ts";
import type { IssuedToken, MessagePage, Opening, Reader } from "../log/session.ts";
import type { MessageQuery } from "../log/store/log-reader.ts";
import type { Timeline } from "../log/store/log-statistics.ts";
import type { Options } from "../mcp/options.ts";
import type { EchoReply } from "../mcp/tool-result.ts";
import type { Address } from "../platform/address.ts";
import type { Env } from "../platform/env.ts";
import { sessionCaller } from "../platform/objects.ts";
import { newMark } from "../platform/retry.ts";
import type { Client } from "./connection/memory.ts";

/** What the Worker answers to a POST. No body means 202. */
export interface Posted {
  status?: number;
  body?: string | ReadableStream<Uint8Array>;
}

/** A refusal as data, since an error loses its class on the way to the caller. */
export type OrFailure<T> = T | { failure: Failure };

export type Post = [
  user: string,
  body: string,
  acceptsStream: boolean,
  options?: Options,
  mark?: string,
];

/** A result, or nothing: the session is unknown, or is not this caller's. */
type IfAllowed<T> = Promise<T | undefined>;

/**
 * How the Worker and other sessions call a session. Every call says who is calling, and is checked.
 * Releases call each other during a deploy, so only add methods and optional arguments. A new
 * method needs a name that a user's subclass is unlikely to have.
 */
export interface SessionCalls extends DirectoryCalls {
  /** Starts the session, unless it is there already. */
  open(opening: Opening): Promise<void>;
  /** `open`, and `post` of the `initialize` request, in one call. */
  initialize(user: string, body: string, options?: Options, client?: Client): IfAllowed<Posted>;

  // For the owner of a connection.
  post(...post: Post): IfAllowed<Posted>;
  /** A retry has a method of its own, so that a release that would log it twice refuses it. */
  postAgain(...post: Post): IfAllowed<Posted>;
  isOpenTo(user: string): Promise<boolean>;
  end(user: string): IfAllowed<true>;
  /** A ticket for the WebSocket that carries a legacy SSE session's replies. */
  replyTicket(user: string): IfAllowed<string>;

  // For the owner of a named or daily session.
  echo(user: string, request: EchoRequest): IfAllowed<EchoReply>;
  echoAgain(user: string, request: EchoRequest): IfAllowed<EchoReply>;
  /** `echo` for a sender without MCP. Unlike a model, it is refused if its terms do not fit. */
  submitMessage(user: string, request: EchoRequest): IfAllowed<OrFailure<{ seq: number }>>;
  reopen(user: string, mark?: string): IfAllowed<true>;
  /** Sets labels and patience, and with a mark reopens too. */
  arrangeJob(user: string, terms: Terms, runMark?: string): IfAllowed<OrFailure<object>>;
  latestMessages(user: string): IfAllowed<string>;

  // For the owner or an operator.
  summary(reader: Reader): IfAllowed<Summary>;
  details(reader: Reader): IfAllowed<Details>;
  messages(reader: Reader, query: MessageQuery): IfAllowed<MessagePage>;
  lastWithin(reader: Reader, after: number, bytes: number): IfAllowed<number>;
  rejections(reader: Reader): IfAllowed<RejectionRow[]>;
  timeline(reader: Reader, buckets: number): IfAllowed<Timeline>;
  /** A ticket for a WebSocket that answers each `seq` with the messages after it. */
  tailTicket(
    reader: Reader,
    seen: number,
    stopsAtEnd?: boolean,
    tellsState?: boolean,
  ): IfAllowed<string>;
  endLog(reader: Reader): IfAllowed<true>;
  issueReadToken(
    reader: Reader,
    issuer: string,
    seconds: number,
  ): IfAllowed<OrFailure<IssuedToken>>;
  issueLastingToken(reader: Reader, issuer: string): IfAllowed<OrFailure<IssuedToken>>;
  stopReadTokens(reader: Reader): IfAllowed<true>;

  // For an operator.
  redeliver(reader: Reader, after: number | undefined): IfAllowed<OrFailure<object>>;
  skipEvent(reader: Reader, mark: string): IfAllowed<OrFailure<object>>;
  importPart(reader: Reader, part: ImportPart): IfAllowed<OrFailure<ImportStep>>;

  /** Who issued the token, or null if no one did. Nothing if that log is gone. */
  issuerOfReadToken(token: string, createdAt: number): IfAllowed<string | null>;
}

export type SessionStub = SessionCalls & Pick<Fetcher, "fetch">;

export const callSession = sessionCaller<SessionStub>();

/** Hands a POST to its connection, once in effect. */
export function postTo(env: Env, address: Address, ...[user, body, acceptsStream, options]: Post) {
  const post: Post = [user, body, acceptsStream, options, newMark()];
  return callSession(env, address, (stub, isRetry) =>
    isRetry ? stub.postAgain(...post) : stub.post(...post),
  );
}
