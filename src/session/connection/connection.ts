import type { Server } from "@modelcontextprotocol/sdk/server/index.js";
import type { JSONRPCRequest, JSONRPCResponse } from "@modelcontextprotocol/sdk/types.js";
import type { Answer } from "../../log/echo-request.ts";
import type { Session } from "../../log/session.ts";
import { actionOf, elicitation } from "../../mcp/elicitation.ts";
import type { Inbound, Incoming } from "../../mcp/inbound.ts";
import { errorText, failureText, ProtocolFault, resultText } from "../../mcp/json-rpc.ts";
import type { Options } from "../../mcp/options.ts";
import { invalidParams } from "../../mcp/params.ts";
import { asksForLatest, readLatest } from "../../mcp/resources.ts";
import { connect, type Exchange } from "../../mcp/stateful.ts";
import { toolResultText } from "../../mcp/tool-result.ts";
import type { Emission } from "../../mcp/tools/emission.ts";
import { toolbox } from "../../mcp/tools/index.ts";
import { answer } from "../../mcp/tools/inquiry.ts";
import { asksForView, forHost, readView } from "../../mcp/view.ts";
import { READ_TOOL } from "../../mcp/view-shapes.ts";
import type { Env } from "../../platform/env.ts";
import type { Attempt } from "../../platform/retry.ts";
import type { Destinations } from "./destinations.ts";
import { clientIn, meet } from "./memory.ts";
import { OpenQuestions, tooLate } from "./open-questions.ts";

/** A batch's replies cross one RPC call, which carries 32 MiB at two bytes a character. */
const BATCH_REPLY_LENGTH = 8_000_000;

/** All as JSON-RPC text. */
export interface Replies {
  /** Responses, and questions to push to the client. */
  now: string[];
  /** For each of those questions, the response that will end its tool call. */
  later: Promise<string>[];
  /** The responses to tool calls whose questions these messages answered. */
  resumed: string[];
  /** Those of them whose questions were lost in a restart, so that `later` has none. */
  orphaned: string[];
}

/** What holds for all the messages that came together. */
export interface Context {
  /** The connection's own session. */
  session: Session;
  options: Options;
  /** Whether a question can reach the client before the call's response does. */
  canPush: boolean;
  attempt?: Attempt;
}

/** MCP up to 2025-11-25 for one client, whichever transport carries it. */
export class Connection {
  readonly questions = new OpenQuestions();
  readonly #env: Env;
  readonly #destinations: Destinations;
  readonly #server: () => Server;
  #exchange: Promise<Exchange> | undefined;

  constructor(env: Env, destinations: Destinations, server: () => Server) {
    this.#env = env;
    this.#destinations = destinations;
    this.#server = server;
  }

  async receive({ items }: Inbound, whole: Context): Promise<Replies> {
    const replies: Replies = { now: [], later: [], resumed: [], orphaned: [] };
    // The view's reads do not count as a use, since noting one writes a row.
    if (!items.every(isViewsRead)) whole.session.seen();
    let length = 0;
    for (const [index, item] of items.entries()) {
      const { message } = item;
      const context = contextOfItem(whole, index);
      if (!("method" in message)) {
        const reply = await this.#answered(message, context);
        if (reply) replies.resumed.push(reply);
        if (reply && !this.questions.askedHere(message.id)) replies.orphaned.push(reply);
      } else if ("id" in message) {
        const reply =
          length > BATCH_REPLY_LENGTH
            ? notRun(message)
            : await this.#request(message, item, context, replies.later).catch(faultText(message));
        length += reply.length;
        replies.now.push(reply);
      } else if (message.method === "notifications/cancelled") {
        replies.now.push(...this.#cancelled(message.params?.requestId, context));
      }
    }
    return replies;
  }

  async #request(
    request: JSONRPCRequest,
    { payloadSource }: Incoming,
    context: Context,
    later: Replies["later"],
  ): Promise<string> {
    const { session } = context;
    const options = forHost(context.options, session.store.record.can_show === 1);
    if (request.method === "tools/call") {
      const called = toolbox.call(request, options, payloadSource);
      if ("message" in called) return this.#answerEmission(request, called, context, later);
      const result =
        "ask" in called ? await answer(called, this.#destinations.logs(session)) : called;
      return resultText(request.id, toolResultText(result));
    }
    const refusal = invalidParams(request);
    if (refusal) return refusal;
    if (asksForLatest(request)) {
      const read = (name?: string) => this.#destinations.latestMessages(session, name);
      return resultText(request.id, JSON.stringify(await readLatest(request, options, read)));
    }
    if (asksForView(request, options)) {
      return resultText(request.id, JSON.stringify(await readView(this.#env, request)));
    }
    if (request.method === "initialize") meet(session, clientIn(request));
    this.#exchange ??= connect(this.#server());
    return (await this.#exchange)(request, options);
  }

  #answerEmission(
    { id }: JSONRPCRequest,
    emission: Emission,
    context: Context,
    later: Replies["later"],
  ) {
    const { session, options, canPush, attempt } = context;
    const channel = {
      carriesWideNumbers: session.address.transport !== "rpc",
      canAsk: canPush && session.store.record.can_ask === 1,
      attempt,
      terms: options.terms,
    };
    const call = async (answer?: Answer): Promise<string> => {
      const reply = await this.#destinations.send(emission, { ...channel, answer }, options);
      if (!("question" in reply)) {
        return resultText(id, toolResultText(emission.present(reply)));
      }
      const { token } = reply.question;
      const questionId = this.questions.idOf(token, id);
      const asker = { callId: id, mark: attempt?.mark };
      later.push(this.questions.wait(questionId, asker, (action) => call({ token, action })));
      return JSON.stringify({ jsonrpc: "2.0", id: questionId, ...elicitation(reply.question) });
    };
    return call();
  }

  async #answered(response: JSONRPCResponse, context: Context): Promise<string | undefined> {
    const action = "result" in response ? actionOf(response.result) : "unsupported";
    return (
      this.questions.answer(response.id, action) ?? tooLate(response.id, context.attempt?.isRetry)
    );
  }

  /**
   * Callers that share an RPC session cannot be told apart, and their request ids collide. So there
   * the questions are withdrawn from the caller that cancelled, and go on if they are another's.
   */
  #cancelled(callId: unknown, { session }: Context): string[] {
    const ids = this.questions.heldBy(callId);
    if (session.address.transport === "rpc") return ids.map(withdrawal);
    for (const id of ids) void this.questions.answer(id, "cancel");
    return [];
  }
}

const isViewsRead = ({ message }: Incoming) =>
  "method" in message && message.method === "tools/call" && message.params?.name === READ_TOOL;

/** Each message of a batch has a mark of its own. */
const contextOfItem = ({ attempt, ...context }: Context, index: number): Context => ({
  ...context,
  attempt: attempt && index > 0 ? { ...attempt, mark: `${attempt.mark}.${index}` } : attempt,
});

const withdrawal = (requestId: string) =>
  JSON.stringify({ jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId } });

const faultText =
  ({ id }: JSONRPCRequest) =>
  (error: unknown) => {
    if (error instanceof ProtocolFault) return errorText(id, error.code, error.message);
    throw error;
  };

const notRun = (request: JSONRPCRequest) =>
  failureText(request, {
    code: "LIMIT_EXCEEDED",
    message:
      "The replies to this batch are over the limit of 8 million characters. Send this request again.",
  });
