import { type Message, type MessageRow, messageJson } from "../contract/message.ts";
import {
  type Details,
  SHARED_ADVICE,
  SHARED_USER,
  type Summary,
  type Viewer,
} from "../contract/summary.ts";
import type { Tally } from "../contract/tally.ts";
import type { Transport } from "../contract/transport.ts";
import { invalid } from "../echo/errors.ts";
import type { Terms } from "../echo/labels.ts";
import { LIMITS } from "../echo/limits.ts";
import { isProbeName, PROBE } from "../echo/probe.ts";
import type { Address } from "../platform/address.ts";
import { isRpcConnection } from "../platform/rpc-names.ts";
import type { Settings } from "../platform/settings.ts";
import { clientName } from "./echo-request.ts";
import { Intake } from "./intake.ts";
import { jobOf } from "./job.ts";
import { newReadToken } from "./read-token.ts";
import { refusalsOf } from "./refusals.ts";
import { jobNow, standingOf } from "./standing.ts";
import type { MessageQuery, Page } from "./store/log-reader.ts";
import type { Imported, Parts } from "./store/record.ts";
import type { Store } from "./store/store.ts";
import { deliveryOf } from "./webhook/progress.ts";

/** An empty session's last request is written down at most this often. */
const SEEN_PRECISION_MS = 3 * 60_000;

export interface Opening {
  user: string;
  client?: string;
  name?: string;
  /** Of a named session: that of the message which opens it. */
  transport?: Transport;
  /** These two spare the call that follows the opening a write. */
  terms?: Terms;
  /** Of a call that asks for a new run, which a new session begins anyway. */
  runMark?: string;
}

export interface Reader extends Viewer {
  /** Which log is meant, since an erased one's successor has the same id. */
  created_at?: number;
  /** A message that the reader has. A log that lacks it was restored from a backup since. */
  seen?: { seq: number; time: number };
}

export interface MessagePage extends Omit<Page, "rows"> {
  messages: Message[];
  created_at: number;
  /** The log's last `seq` as the page began. The first release leaves it out. */
  last_seq?: number;
}

export interface IssuedToken {
  token: string;
  /** Null if it lasts as long as the log. */
  expires_at: number | null;
}

/** One log: whose it is, what it says of itself, when it expires. */
export class Session {
  readonly address: Address;
  readonly store: Store;
  readonly settings: Settings;
  readonly intake: Intake;

  constructor(address: Address, store: Store, settings: Settings) {
    this.address = address;
    this.store = store;
    this.settings = settings;
    this.intake = new Intake(this);
  }

  get user(): string {
    return this.#userAt(Infinity);
  }

  get transport(): Transport {
    return this.store.record.transport ?? this.address.transport;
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

  /** An RPC connection has a name too, but its caller did not choose it for a job. */
  get isNamed(): boolean {
    return this.store.record.name !== null && !isRpcConnection(this.address.objectName);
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
    if (seq > 0) return time + (this.settings.retentionMs || Infinity);
    return this.store.record.seen_at + SEEN_PRECISION_MS + LIMITS.emptySessionIdleMs;
  }

  /** That of its last message or refusal, or else of its creation. */
  get lastActivityAt(): number {
    const { record, log, rejections } = this.store;
    const imported = this.imported?.last_activity_at ?? 0;
    return Math.max(record.created_at, log.end.time, rejections.last.time, imported);
  }

  get summary(): Summary {
    const { client, name, created_at, ended_at, undelivered } = this.store.record;
    const { seq, time } = this.store.log.end;
    return {
      id: this.address.id,
      user: this.user,
      client,
      transport: this.transport,
      name,
      created_at,
      last_message_at: seq > 0 ? time : null,
      last_activity_at: this.lastActivityAt,
      ended_at,
      message_count: seq,
      rejection_count: this.store.rejections.last.number + (this.imported?.lost_rejections ?? 0),
      ...(undelivered === 1 && { undelivered }),
      job: jobNow(this),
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
    const webhook = this.settings.webhook && deliveryOf(this.store);
    return {
      ...this.summary,
      counts,
      log_bytes: this.store.log.end.log_bytes,
      expires_at,
      webhook,
      runs: jobOf(this.store).runs,
      outcome_seq: standingOf(this.store).outcome_seq ?? null,
    };
  }

  async tally(): Promise<Tally> {
    return {
      accepted: Object.entries(await this.store.statistics.counts()),
      ...refusalsOf(this.store),
    };
  }

  seen(): void {
    const now = Date.now();
    if (this.store.log.end.seq > 0 || now - this.store.record.seen_at < SEEN_PRECISION_MS) return;
    this.#update({ seen_at: now });
  }

  cameFrom({ client, transport }: Pick<Opening, "client" | "transport">): void {
    this.#update({ client: clientName(client), ...(transport && { transport }) });
  }

  end(): void {
    this.#update({ ended_at: Date.now() });
  }

  reopen(): void {
    this.#update({ ended_at: null });
  }

  /** Takes on what an import says of it. */
  adopt(saved: Partial<Parts["lifetime"]>): void {
    this.#update(saved);
  }

  /** From here on no caller finds it. */
  close(): void {
    this.#update({ erased: 1 });
    this.store.reader.close();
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
      throw invalid(`Your messages cannot be told apart. ${SHARED_ADVICE}`);
    }
    const { messages } = await this.messages({ limit: 50, maxBytes: 256 * 1024, backward: true });
    return `{"messages":[${messages.map(messageJson)}]}`;
  }

  /** With Infinity for `seconds`, the token lasts as long as the log. */
  issueReadToken(issuer: string, seconds: number): IssuedToken {
    const expiresAt = Math.min(Date.now() + Math.round(seconds * 1000), Number.MAX_SAFE_INTEGER);
    const createdAt = this.store.record.created_at;
    const token = newReadToken(this.address.id, { createdAt, expiresAt });
    this.store.readTokens.add(token, issuer, expiresAt);
    return { token, expires_at: seconds === Infinity ? null : expiresAt };
  }

  /** Tells whether this is the first time that the session has two users. */
  join(user: string): boolean {
    const { record, log } = this.store;
    if (user === record.user || record.shared_after !== null) return false;
    this.#update({ shared_after: log.end.seq });
    return true;
  }

  get #isListedAtOnce(): boolean {
    return this.isNamed || this.store.record.imported !== null;
  }

  #userAt(seq: number): string {
    const { user, shared_after } = this.store.record;
    return shared_after !== null && seq > shared_after ? SHARED_USER : user;
  }

  #update(change: Partial<Parts["lifetime"]>): void {
    this.store.update("lifetime", change);
  }
}
