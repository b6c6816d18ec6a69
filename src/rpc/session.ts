import type { Answer } from "../log/echo-request.ts";
import type { EchoReply, ToolResult } from "../mcp/tool-result.ts";
import { newMark, withRetries } from "../platform/retry.ts";
import { namedRpcObject } from "../platform/rpc-names.ts";
import type { DirectCall, DirectCaller } from "../session/connection/direct-entrance.ts";
import { type Binding, type CallerOptions, hashOf, namespaceOf } from "./binding.ts";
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
  /** The session, made empty if need be. With `reopen`, an ended one takes messages again. */
  open(options?: { reopen?: boolean }): Promise<SessionInfo>;
  /** One page, ascending. Send `next_after` as `after` until it is null. */
  messages(query?: {
    after?: number;
    limit?: number;
    schema_id?: keyof Payloads & string;
  }): Promise<{ messages: LoggedMessage<Payloads>[]; next_after: number | null }>;
  /** What a page needs to follow this log. The session is made if need be. */
  readToken(options?: {
    ttlSeconds?: number;
  }): Promise<{ session: string; token: string; expires_at: string }>;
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
  async function call(what: DirectCall): Promise<EchoReply> {
    const target = await objectName();
    const mark = newMark();
    try {
      return await withRetries((isRetry) => {
        const stub: unknown = namespaceOf(binding, options).getByName(target);
        const marked = what.action === "emit" ? { ...what, attempt: { mark, isRetry } } : what;
        return (stub as DirectStub).direct({ user, name }, marked);
      });
    } catch (error) {
      throw explained(error, what.action);
    }
  }

  async function answerTo(what: DirectCall) {
    const { json, isError } = (await call(what)) as ToolResult;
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
    async open({ reopen } = {}) {
      const info: SessionInfo = await answerTo({ action: "open", reopen });
      if (!reopen || info.ended_at === null) return info;
      const message = "The session is still ended. Its server may be too old to reopen one.";
      throw new EchoError({ code: "INVALID_REQUEST", message });
    },
    messages: (query = {}) => answerTo({ action: "messages", query }),
    readToken: ({ ttlSeconds } = {}) => answerTo({ action: "read-token", ttl_seconds: ttlSeconds }),
    end: async () => void (await answerTo({ action: "end" })),
  };
}
