import type { State } from "../echo/state.ts";
import type { Outcome } from "../echo/status.ts";
import type { Answer } from "../log/echo-request.ts";
import type { EchoReply, ToolResult } from "../mcp/tool-result.ts";
import { NO_RUNTIME_RETRIES, newMark, withRetries } from "../platform/retry.ts";
import { namedRpcObject } from "../platform/rpc-names.ts";
import type { DirectCall, DirectCaller } from "../session/connection/direct-entrance.ts";
import {
  type Binding,
  type CallerOptions,
  hashOf,
  type JobOptions,
  namespaceOf,
} from "./binding.ts";
import { EchoError, explained, payloadText, type Receipt, receiptOf } from "./receipt.ts";

/** Puts a message of an `x-echo-confirm` schema to a person. Only `true` approves it. */
export type Confirm = (question: { message: string }) => boolean | Promise<boolean>;

export interface SessionOptions extends CallerOptions {
  /** One user and one name are one log, whichever Worker or agent feeds it. */
  name: string;
  confirm?: Confirm;
}

/** As `GET /api/sessions/:id` gives it. */
export interface SessionInfo {
  id: string;
  user: string;
  name: string | null;
  created_at: string;
  last_message_at: string | null;
  ended_at: string | null;
  expires_at: string | null;
  message_count: number;
  rejection_count: number;
  counts: Record<string, number>;
  /** A server before 0.4 tells none of the rest. */
  state: State;
  outcome: Outcome | null;
  headline: string | null;
  silent_at: string;
  run_after: number;
  labels: Record<string, string>;
  silent_after: number | null;
  reopened_at: string | null;
}

export interface ReadToken<Expiry = string> {
  session: string;
  token: string;
  expires_at: Expiry;
  /** The link to watch the session. It is only a path, unless the server has a PUBLIC_URL. */
  url: string;
}

export type LoggedMessage<Payloads> = {
  [Id in keyof Payloads & string]: {
    seq: number;
    time: string;
    user: string;
    schema_id: Id;
    confirmed?: true;
    payload: Payloads[Id];
  };
}[keyof Payloads & string];

/** One log. A refusal of any call throws an `EchoError`. */
export interface EchoSession<Payloads> {
  /** Resolves once the message is durable. */
  emit<Id extends keyof Payloads & string>(
    schemaId: Id,
    payload: Payloads[Id],
    options?: { idempotencyKey?: string },
  ): Promise<Receipt<Payloads[Id]>>;
  /** The session, made empty if need be. `reopen` begins a new run, also in one that has ended. */
  open(options?: { reopen?: boolean } & JobOptions): Promise<SessionInfo>;
  /** One page, ascending. Send `next_after` as `after` until it is null. */
  messages(query?: {
    after?: number;
    limit?: number;
    schema_id?: keyof Payloads & string;
  }): Promise<{ messages: LoggedMessage<Payloads>[]; next_after: number | null }>;
  /** What a page needs to follow this log. The session is made if need be. */
  readToken(options: { lasting: true }): Promise<ReadToken<null>>;
  readToken(options?: { ttlSeconds?: number }): Promise<ReadToken>;
  /** Stops all of the log's read tokens, and so its links. */
  stopSharing(): Promise<void>;
  /** Its readers stop, and later messages are refused. */
  end(): Promise<void>;
}

/**
 * A named session, from a Worker, a Workflow step, a queue consumer or an agent. It holds no
 * connection, so make one wherever it is needed. `Payloads` is what `echo-mcp types` writes.
 */
export function echoSession<Payloads = Record<string, unknown>>(
  binding: Binding,
  options: SessionOptions,
): EchoSession<Payloads> {
  const { user, name } = options;
  const objectName = async () => namedRpcObject(await hashOf([`${user}`.toWellFormed(), name]));
  return sessionAt(binding, objectName, options);
}

interface DirectStub {
  direct(caller: DirectCaller, call: DirectCall): Promise<EchoReply>;
}

export function sessionAt<Payloads>(
  binding: Binding,
  objectName: () => Promise<string>,
  options: Omit<SessionOptions, "name"> & DirectCaller,
): EchoSession<Payloads> {
  const { user, name, confirm } = options;

  /** Every call is safe to repeat. */
  async function call(what: DirectCall, more: JobOptions = {}): Promise<EchoReply> {
    const { silentAfter: silent_after = options.silentAfter } = more;
    const labels =
      more.labels && options.labels
        ? { ...options.labels, ...more.labels }
        : (more.labels ?? options.labels);
    const target = await objectName();
    const mark = newMark();
    try {
      return await withRetries((isRetry) => {
        const stub: unknown = namespaceOf(binding, options).getByName(target, NO_RUNTIME_RETRIES);
        const marked = { ...what, attempt: { mark, isRetry } };
        return (stub as DirectStub).direct({ user, name, labels, silent_after }, marked);
      });
    } catch (error) {
      throw explained(error, what.action);
    }
  }

  async function answerTo(what: DirectCall, more?: JobOptions) {
    const { json, isError } = (await call(what, more)) as ToolResult;
    if (isError) throw new EchoError(JSON.parse(json).error);
    return JSON.parse(json);
  }

  return {
    async emit(schemaId, payload, { idempotencyKey = crypto.randomUUID() } = {}) {
      const message = { schemaId: `${schemaId}`, source: payloadText(payload), idempotencyKey };
      for (let answer: Answer | undefined; ; ) {
        const reply = await call({ action: "emit", message, canAsk: !!confirm, answer });
        if (!("question" in reply)) return receiptOf(JSON.parse(reply.json), reply.meta);
        const { token, message: text } = reply.question;
        const isApproved = (await confirm?.({ message: text })) === true;
        answer = { token, action: isApproved ? "accept" : "decline" };
      }
    },
    async open({ reopen, ...more } = {}) {
      const info: SessionInfo = await answerTo({ action: "open", reopen }, more);
      const hasTerms = [more, options].some((one) => (one.labels ?? one.silentAfter) !== undefined);
      const isStillEnded = reopen && info.ended_at !== null;
      if (!isStillEnded && !(hasTerms && info.labels === undefined)) return info;
      const message = isStillEnded
        ? "The session is still ended. Its server may be too old to reopen one."
        : "The server is too old to take labels or silentAfter.";
      throw new EchoError({ code: "INVALID_REQUEST", message });
    },
    messages: (query = {}) => answerTo({ action: "messages", query }),
    readToken: ({ ttlSeconds, lasting }: { ttlSeconds?: number; lasting?: boolean } = {}) =>
      answerTo(
        lasting ? { action: "lasting-token" } : { action: "read-token", ttl_seconds: ttlSeconds },
      ),
    stopSharing: async () => void (await answerTo({ action: "stop-tokens" })),
    end: async () => void (await answerTo({ action: "end" })),
  };
}
