import type { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { Refusal } from "../echo/errors.ts";
import type { Terms } from "../echo/labels.ts";
import type { EchoRequest } from "../log/echo-request.ts";
import type { ImportPart } from "../log/import.ts";
import { assertRoomFor } from "../log/job.ts";
import { Lifetime } from "../log/lifetime.ts";
import { reportOf } from "../log/listing.ts";
import type { Opening, Reader, Session } from "../log/session.ts";
import { LogErased, type MessageQuery } from "../log/store/log-reader.ts";
import { Tails } from "../log/tails.ts";
import type { Options } from "../mcp/options.ts";
import { statefulServer } from "../mcp/stateful.ts";
import { failedResult, replyOf } from "../mcp/tool-result.ts";
import { mayRetry, newMark } from "../platform/retry.ts";
import { isNamedRpcObject, isRpcConnection } from "../platform/rpc-names.ts";
import { describeError, echoFailureOf, failureOf, logEvent } from "../platform/server-log.ts";
import { settingsOf } from "../platform/settings.ts";
import { Sockets } from "../platform/sockets.ts";
import type { Post, SessionCalls } from "./calls.ts";
import { Connection } from "./connection/connection.ts";
import { Destinations } from "./connection/destinations.ts";
import { type DirectCall, type DirectCaller, serveDirect } from "./connection/direct-entrance.ts";
import { receivePost, TOO_MANY_UNREAD } from "./connection/http-entrance.ts";
import type { Client } from "./connection/memory.ts";
import { ReplyStream } from "./connection/reply-stream.ts";
import { admitRpcCaller, receiveRpc } from "./connection/rpc-entrance.ts";
import { LazyAgent } from "./lazy-agent.ts";
import { assertJurisdiction } from "./rpc-caller.ts";

/**
 * One session's Durable Object: its parts, and who may call what. No method here is `async`, since
 * that would start the Agents SDK; see lazy-agent.ts.
 */
export class EchoAgent extends LazyAgent implements SessionCalls {
  /** The session's user, as its log shows it. Nothing before the session opens, or once it is erased. */
  declare props?: { user: string; [other: string]: unknown };

  readonly #sockets = new Sockets(this.ctx);
  readonly #replies = new ReplyStream(this.#sockets);
  readonly #tails = new Tails(this.#sockets);
  readonly #lifetime: Lifetime = new Lifetime({
    ctx: this.ctx,
    env: this.env,
    alarm: this._alarm,
    tails: this.#tails,
    disconnect: () => {
      this.#connection.questions.cancelAll();
      this.#sockets.closeAll();
    },
    opened: () => this._onOpened(),
    discard: () => this._discard(),
  });
  readonly #connection = new Connection(
    this.env,
    new Destinations(this.env, this.#lifetime),
    () => this.server,
  );
  #server: Server | undefined;

  /** Made when it is first needed, which an echo never does. */
  get server(): Server {
    this.#server ??= statefulServer();
    return this.#server;
  }

  open(opening: Opening) {
    return this._enter(async () => {
      // An SSE client that reconnects to a new session sends no `initialize`, so it is tried.
      const can_ask = Number(this.#lifetime.address.transport === "sse");
      (await this.#lifetime.open(opening, { can_ask })).seen();
    });
  }

  initialize(user: string, body: string, options?: Options, client?: Client) {
    return this._enter(() => this.#lifetime.open({ user }, client)).then(() =>
      this.post(user, body, false, options),
    );
  }

  post(...post: Post) {
    return this.#post(post, false);
  }

  postAgain(...post: Post) {
    return this.#post(post, true);
  }

  isOpenTo(user: string) {
    return this._enter(() => this.#connected(user) !== undefined);
  }

  end(user: string) {
    return this._enter(() => this.#end(this.#connected(user)));
  }

  replyTicket(user: string) {
    return this._enter(() => this.#connected(user) && this.#replies.ticket());
  }

  echo(user: string, request: EchoRequest) {
    return this.#asOwner(user, async (session) =>
      replyOf(session.address.id, await this.#lifetime.submit(session, request)),
    );
  }

  echoAgain(user: string, request: EchoRequest) {
    return this.echo(user, request);
  }

  submitMessage(user: string, request: EchoRequest) {
    return this.#asOwner(user, async (session) => {
      assertRoomFor(session.store, request.terms);
      const decision = await this.#lifetime.submit(session, request);
      if ("question" in decision) throw new Error("This sender cannot be asked.");
      return "logged" in decision ? { seq: decision.logged.seq } : decision;
    }).catch(asData);
  }

  reopen(user: string, mark = newMark()) {
    return this.#asOwner(user, async (session) => {
      await this.#lifetime.arrange(session, undefined, mark);
      return true as const;
    });
  }

  arrangeJob(user: string, terms: Terms, runMark?: string) {
    return this.#asOwner(user, (session) =>
      this.#lifetime.arrange(session, terms, runMark).then(() => ({})),
    ).catch(asData);
  }

  latestMessages(user: string) {
    return this._enter(() => this.#owned(user)?.latestMessages());
  }

  summary(reader: Reader) {
    return this.#read(reader, (session) => session.summary);
  }

  details(reader: Reader) {
    return this.#read(reader, (session) => session.details());
  }

  messages(reader: Reader, query: MessageQuery) {
    return this.#read(reader, (session) => session.messages(query));
  }

  lastWithin(reader: Reader, after: number, bytes: number) {
    return this.#read(reader, ({ store }) => store.reader.lastWithin(after, bytes));
  }

  rejections(reader: Reader) {
    return this.#read(reader, ({ store }) => store.rejections.newestFirst());
  }

  timeline(reader: Reader, buckets: number) {
    return this.#read(reader, ({ store }) => store.statistics.timeline(buckets));
  }

  tailTicket(reader: Reader, seen: number, stopsAtEnd = false, tellsState = false) {
    // A reader who has seen more than there is was following an erased log of the same name.
    return this.#read(reader, ({ store }) =>
      seen <= store.log.end.seq ? this.#tails.ticket({ stopsAtEnd, tellsState }) : undefined,
    );
  }

  endLog(reader: Reader) {
    return this.#read(reader, (session) => this.#end(session));
  }

  issueReadToken(reader: Reader, issuer: string, seconds: number) {
    return this.#read(reader, (session) => session.issueReadToken(issuer, seconds)).catch(asData);
  }

  issueLastingToken(reader: Reader, issuer: string) {
    return this.issueReadToken(reader, issuer, Infinity);
  }

  stopReadTokens(reader: Reader) {
    return this.#read(reader, (session) => this.#lifetime.stopReadTokens(session));
  }

  redeliver(reader: Reader, after: number | undefined) {
    return this.#operate(reader, (session) => this.#lifetime.redeliver(session, after));
  }

  skipEvent(reader: Reader, mark: string) {
    return this.#operate(reader, (session) => this.#lifetime.skipEvent(session, mark));
  }

  dropImport({ role }: Reader, user: string) {
    return this._enter(() => (role === "operator" ? this.#lifetime.dropImport(user) : undefined));
  }

  importPart({ role }: Reader, part: ImportPart) {
    const take = () => (role === "operator" ? this.#lifetime.import(part) : undefined);
    return this._enter(take).catch(asData);
  }

  issuerOfReadToken(token: string, createdAt: number) {
    return this._enter(() => {
      const store = this.#lifetime.live?.store;
      if (store?.record.created_at !== createdAt) return undefined;
      return store.readTokens.issuerOf(token) ?? null;
    });
  }

  erase(reader: Reader, createdAt?: number) {
    return this.#read({ created_at: createdAt, ...reader }, async (session) => {
      if (reader.role !== "operator") return undefined;
      await this.#lifetime.erase(session, { tellsDirectory: createdAt === undefined });
      return true as const;
    });
  }

  report() {
    return this._enter(() => {
      const session = this.#lifetime.live;
      return session?.isListed ? reportOf(session) : undefined;
    }).catch(unlessErased);
  }

  /** For `echoSession`. */
  direct(caller: DirectCaller, call: DirectCall) {
    return this._enter(() => {
      assertJurisdiction(this.ctx.id, settingsOf(this.env));
      return serveDirect(this.#lifetime, caller, call).catch((error) => {
        if (mayRetry(error)) throw error;
        const explain = call.action === "emit" ? echoFailureOf : failureOf;
        return failedResult(explain(error, { object: this.name }));
      });
    });
  }

  override handleMcpMessage(body: unknown) {
    if (!isRpcConnection(this.name)) throw new Error("This object is not an RPC connection.");
    return this._enter(() => receiveRpc(this.#lifetime, this.#connection, body));
  }

  override fetch(request: Request): Promise<Response> {
    return this._enter(() => this.#sockets.accept(request));
  }

  /** A tail sends the last `seq` that it has; a reply stream, how much more its client has read. */
  override webSocketMessage(socket: WebSocket, data: string | ArrayBuffer): Promise<void> {
    return this._enter(async () => {
      const session = this.#lifetime.live;
      if (!session) socket.close(1000);
      else if (this.#sockets.kindOf(socket) === "replies") this.#replies.wasRead(Number(data));
      else await this.#tails.feed(socket, session, Number(data));
    });
  }

  protected _onWake() {
    return this.#lifetime.woke();
  }

  protected _user() {
    return this.#lifetime.user;
  }

  protected _onAlarmDue() {
    return this.#lifetime.tend();
  }

  protected async _onRpcCaller(props: unknown) {
    if (!isRpcConnection(this.name)) return;
    try {
      assertJurisdiction(this.ctx.id, settingsOf(this.env));
      await admitRpcCaller(this.#lifetime, props);
    } catch (error) {
      // `addMcpServer` replaces the message with one of its own.
      logEvent("error", "rpc_refused", { object: this.name, ...describeError(error) });
      throw error;
    }
  }

  #post([user, body, acceptsStream, options = {}, mark]: Post, isRetry: boolean) {
    return this._enter(async () => {
      const stream = this.#openTo(user)?.address.transport === "sse" ? this.#replies : undefined;
      if (stream && !(await stream.isReady())) return stream.isOpen ? TOO_MANY_UNREAD : undefined;
      const session = this.#openTo(user);
      if (!session) return undefined;
      const canPush = acceptsStream || stream !== undefined;
      const context = { session, options, canPush, attempt: mark ? { mark, isRetry } : undefined };
      const receive = () => receivePost(this.#connection, body, context, stream);
      return stream ? stream.once(mark, receive) : receive();
    });
  }

  async #end(session: Session | undefined) {
    if (!session) return undefined;
    this.#connection.questions.cancelAll();
    await this.#lifetime.end(session);
    return true as const;
  }

  /** The name of a named RPC session's object already says whose it is. */
  #owned(user: string): Session | undefined {
    const session = this.#lifetime.live;
    return session?.isOwner(user) || isNamedRpcObject(this.name) ? session : undefined;
  }

  #asOwner<T>(user: string, use: (session: Session) => Promise<T>): Promise<T | undefined> {
    return this._enter(() => {
      const session = this.#owned(user);
      session?.seen();
      return session && use(session);
    });
  }

  #openTo(user: string): Session | undefined {
    const session = this.#lifetime.live;
    return session?.isOwner(user) && session.takesRequests ? session : undefined;
  }

  #connected(user: string): Session | undefined {
    const session = this.#openTo(user);
    session?.seen();
    return session;
  }

  #operate(reader: Reader, act: (session: Session) => Promise<void>) {
    return this.#read(reader, (session) =>
      reader.role === "operator" ? act(session).then(() => ({})) : undefined,
    ).catch(asData);
  }

  #read<T>(reader: Reader, read: (session: Session) => T | Promise<T>): Promise<T | undefined> {
    return this._enter(() => {
      const session = this.#lifetime.live;
      return session?.isVisibleTo(reader) ? read(session) : undefined;
    }).catch(unlessErased);
  }
}

function unlessErased(error: unknown): undefined {
  if (!(error instanceof LogErased)) throw error;
}

function asData(error: unknown) {
  if (error instanceof Refusal) return { failure: error.failure };
  throw error;
}
