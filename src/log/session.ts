import { type Message, type MessageRow, messageJson } from "../contract/message.ts";
import type { Details } from "../contract/summary.ts";
import { SHARED_USER, type Summary } from "../contract/summary.ts";
import type { Refusals, Tally } from "../contract/tally.ts";
import { type Failure, Refusal } from "../echo/errors.ts";
import { LIMITS } from "../echo/limits.ts";
import { assertIsProbe, isProbeName, PROBE } from "../echo/probe.ts";
import { clip } from "../echo/text.ts";
import { TokenBucket } from "../echo/token-bucket.ts";
import { failedResult } from "../mcp/tool-result.ts";
import type { Address } from "../platform/address.ts";
import { isRpcConnection } from "../platform/rpc-names.ts";
import { echoFailureOf, failureOf } from "../platform/server-log.ts";
import type { Settings } from "../platform/settings.ts";
import type { IssuedToken, MessagePage, Reader } from "../session/calls.ts";
import { SHARED_ADVICE } from "../session/rpc-caller.ts";
import { emit } from "./admit.ts";
import type { EchoRequest, Outcome } from "./echo-request.ts";
import { newReadToken } from "./read-token.ts";
import { countRefusal } from "./refusals.ts";
import { Retries } from "./retries.ts";
import type { MessageQuery } from "./store/log-reader.ts";
import type { Imported, Store } from "./store/store.ts";
import { deliveryOf } from "./webhook/progress.ts";

/** An empty session's last request is written down at most this often. */
const SEEN_PRECISION_MS = 3 * 60_000;
/** A flood of calls over the rate leaves one rejection in this time. */
const RATE_REJECTION_GAP_MS = 1000;

export const clientName = (name: string | undefined) =>
  name === undefined ? null : clip(name, 200).toWellFormed();

/** The rules of one log: whose it is, what it accepts, when it expires. */
export class Session {
  readonly address: Address;
  readonly store: Store;
  readonly #settings: Settings;
  readonly #rate: TokenBucket;
  readonly #retries = new Retries();
  #rateRejectedAt = 0;

  constructor(address: Address, store: Store, settings: Settings) {
    this.address = address;
    this.store = store;
    this.#settings = settings;
    this.#rate = new TokenBucket(settings.rateLimit);
  }

  get user(): string {
    return this.#userAt(Infinity);
  }

  get hasEnded(): boolean {
    return this.store.record.ended_at !== null;
  }

  get imported(): Imported | undefined {
    const { imported } = this.store.record;
    return imported === null ? undefined : JSON.parse(imported);
  }

  /** Orders the logs that this id has had here, since an import can bring back an earlier one. */
  get storedAt(): number {
    return this.store.record.imported_at ?? this.store.record.created_at;
  }

  /** A client's MCP session does not come back with its log. A name does. */
  get takesRequests(): boolean {
    const isConnection = ["streamable-http", "sse"].includes(this.address.transport);
    return !this.hasEnded && !(isConnection && this.store.record.imported_at !== null);
  }

  /** An RPC session's user is whatever its caller said, so no one outside is its owner. */
  isOwner(user: string): boolean {
    return this.address.transport !== "rpc" && user === this.user;
  }

  isVisibleTo({ user, role, created_at, seen }: Reader): boolean {
    if (created_at !== undefined && created_at !== this.store.record.created_at) return false;
    if (seen && this.store.reader.timeOf(seen.seq) !== seen.time) return false;
    if (role !== "operator") return this.isOwner(user);
    // An emptied RPC session only holds its name for its caller.
    return this.address.transport !== "rpc" || this.isListed || created_at !== undefined;
  }

  /** A named or imported session is listed at once, and any other from its first echo. */
  get isListed(): boolean {
    return (
      this.#isListedAtOnce || this.store.log.end.seq > 0 || this.store.rejections.last.number > 0
    );
  }

  get listedSince(): number {
    const { reader, rejections } = this.store;
    if (this.#isListedAtOnce) return this.storedAt;
    return Math.min(reader.timeOf(1) || Infinity, rejections.firstTime ?? Infinity);
  }

  /** Infinity if the log is kept for ever. */
  get expiresAt(): number {
    const { seq, time } = this.store.log.end;
    if (isProbeName(this.store.record.name)) return this.storedAt + PROBE.lifetimeMs;
    if (seq > 0) return time + (this.#settings.retentionMs || Infinity);
    return this.store.record.seen_at + SEEN_PRECISION_MS + LIMITS.emptySessionIdleMs;
  }

  get summary(): Summary {
    const { client, name, created_at, ended_at, transport, undelivered } = this.store.record;
    const { seq, time } = this.store.log.end;
    const rejected = this.store.rejections.last;
    const { last_activity_at = 0, lost_rejections = 0 } = this.imported ?? {};
    return {
      id: this.address.id,
      user: this.user,
      client,
      transport: transport ?? this.address.transport,
      name,
      created_at,
      last_message_at: seq > 0 ? time : null,
      last_activity_at: Math.max(created_at, time, rejected.time, last_activity_at),
      ended_at,
      message_count: seq,
      rejection_count: rejected.number + lost_rejections,
      ...(undelivered === 1 && { undelivered }),
    };
  }

  /** Rises with each change of the summary. */
  get version(): number {
    const { record, log, rejections } = this.store;
    return record.revision + log.end.seq + rejections.last.number;
  }

  async details(): Promise<Details> {
    const counts = await this.store.statistics.counts();
    const expires_at = Number.isFinite(this.expiresAt) ? this.expiresAt : null;
    const webhook = this.#settings.webhook && deliveryOf(this.store);
    return {
      ...this.summary,
      counts,
      log_bytes: this.store.log.end.log_bytes,
      expires_at,
      webhook,
    };
  }

  async tally(): Promise<Tally> {
    return { accepted: Object.entries(await this.store.statistics.counts()), ...this.#refusals() };
  }

  seen(): void {
    const now = Date.now();
    if (this.store.log.end.seq > 0 || now - this.store.record.seen_at < SEEN_PRECISION_MS) return;
    this.store.update({ seen_at: now });
  }

  echo(request: EchoRequest): Outcome {
    try {
      const earlier = this.#retries.outcomeOf(this.store, this.address.id, request);
      if (earlier) return earlier;
      this.#takeTurn();
      if ("failure" in request) return this.#refuse(request.failure, request);
      const { via } = request;
      if (via && this.store.log.end.seq === 0 && !this.hasEnded) {
        this.store.update({ transport: via.transport, client: clientName(via.client) });
      }
      const isProbe = isProbeName(this.store.record.name);
      if (isProbe) assertIsProbe(request);
      const webhook = isProbe ? undefined : this.#settings.webhook;
      const isForWebhook = !!webhook && (webhook.schemas?.includes(request.schemaId) ?? true);
      return emit(this.store, this.address.id, request, isForWebhook);
    } catch (error) {
      return this.#refuse(echoFailureOf(error, { session: this.address.id }), request);
    }
  }

  async messages(query: MessageQuery): Promise<MessagePage> {
    const last_seq = this.store.log.end.seq;
    const { rows, ...rest } = await this.store.reader.page(query);
    const messages = rows.map((row) => this.withUser(row));
    return { messages, ...rest, last_seq, created_at: this.store.record.created_at };
  }

  withUser(row: MessageRow): Message {
    return { ...row, user: this.#userAt(row.seq) };
  }

  async latestMessages(): Promise<string> {
    if (this.store.record.shared_after !== null) {
      throw new Refusal("INVALID_REQUEST", `Your messages cannot be told apart. ${SHARED_ADVICE}`);
    }
    const { messages } = await this.messages({ limit: 50, maxBytes: 256 * 1024, backward: true });
    return `{"messages":[${messages.map(messageJson)}]}`;
  }

  issueReadToken(issuer: string, seconds: number): IssuedToken {
    const expiresAt = Date.now() + Math.round(seconds * 1000);
    const createdAt = this.store.record.created_at;
    const token = newReadToken(this.address.id, { createdAt, expiresAt });
    this.store.readTokens.add(token, issuer, expiresAt);
    return { token, expires_at: expiresAt };
  }

  /** Tells whether this is the first time that the session has two users. */
  join(user: string): boolean {
    const { record, log } = this.store;
    if (user === record.user || record.shared_after !== null) return false;
    this.store.update({ shared_after: log.end.seq });
    return true;
  }

  get #isListedAtOnce(): boolean {
    const { name, imported } = this.store.record;
    return imported !== null || (name !== null && !isRpcConnection(this.address.objectName));
  }

  #userAt(seq: number): string {
    const { user, shared_after } = this.store.record;
    return shared_after !== null && seq > shared_after ? SHARED_USER : user;
  }

  #takeTurn(): void {
    const wait = this.#rate.take(Date.now());
    if (wait === 0) return;
    throw new Refusal(
      "LIMIT_EXCEEDED",
      `This session is over its limit of ${this.#settings.rateLimit} echoes a second. Wait ${wait} ms, then send the message again.`,
      { retry_after_ms: wait },
    );
  }

  #refuse(failure: Failure, request: EchoRequest): Outcome {
    const { schemaId, source, via } = request;
    const result = failedResult(failure);
    const time = Date.now();
    if (failure.retry_after_ms !== undefined) {
      // An outage says nothing of the message, which may even be in the log.
      if (failure.code === "INTERNAL_ERROR") return result;
      if (time - this.#rateRejectedAt < RATE_REJECTION_GAP_MS) return result;
      this.#rateRejectedAt = time;
    }
    try {
      const refusals = this.#refusals();
      const client = via ? clientName(via.client) : this.store.record.client;
      countRefusal(refusals, { failure, schemaId, source, client, time });
      this.store.rejections.add(failure, request);
      this.store.update({ refusals: JSON.stringify(refusals) });
    } catch (error) {
      // The caller still gets the first cause.
      failureOf(error, { session: this.address.id });
    }
    return result;
  }

  #refusals(): Refusals {
    const { record, rejections } = this.store;
    if (record.refusals !== null) return JSON.parse(record.refusals);
    // Format 1 kept no counts, so they start from the rejections that it did keep.
    const refusals: Refusals = { refused: [], faults: [] };
    for (const { error, schema_id, time } of rejections.newestFirst().reverse()) {
      const known = { schemaId: schema_id ?? undefined, client: record.client, time };
      countRefusal(refusals, { failure: JSON.parse(error), source: undefined, ...known });
    }
    return refusals;
  }
}
