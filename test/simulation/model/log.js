import { DEFAULT_PATIENCE, standingOf } from "./standing.js";
import { DAY, isBetween, MINUTE } from "./time.js";

export const RETENTION_DAYS = 2;

/** What one log holds, from its opening to its erasure. A later log of the same id is another. */
export class Log {
  /** `{ schema_id, payload, key, span }` */
  messages = [];
  /** `{ schema_id, code, path }` */
  refusals = [];
  /** `{ entry, span }` for each change. */
  history = [];
  /** `{ count, span, entry }` for each time that it was ended, with `count` messages. */
  ends = [];
  isEnded = false;
  runAfter = 0;
  labels = {};
  /** Its own patience, in seconds. */
  silentAfter = null;
  /** Stands for the silence that it is in, or that would come next. See `Model.setTerms`. */
  silence = { isOwed: true };
  /** Whether a legacy SSE client holds it, which uses it each time that it reconnects. */
  isHeld = false;
  /** The span of its erasure. */
  erased;

  /** `transport` is that of the way in, which for a name is settled by its first message. */
  constructor({ id, objectName }, { user, name = null, transport }, span, server) {
    Object.assign(this, { id, objectName, user, name, transport, isRpc: transport === "rpc" });
    this.created = span;
    this.server = server;
    this.active = span;
    /** Its last activity or reopening. */
    this.heard = span;
    this.used = { ...span };
  }

  get isListed() {
    return !this.erased && (this.name !== null || this.messages.length + this.refusals.length > 0);
  }

  /** The span in which it expires. The server notes an empty log's use only every few minutes. */
  get expiry() {
    const last = this.messages.at(-1)?.span;
    if (last) return { from: last.from + RETENTION_DAYS * DAY, to: last.to + RETENTION_DAYS * DAY };
    return {
      from: this.used.from + DAY,
      to: this.isHeld ? Infinity : this.used.to + DAY + 3 * MINUTE,
    };
  }

  get patience() {
    return this.silentAfter ?? this.server.silentAfter ?? DEFAULT_PATIENCE;
  }

  /** Whether someone has asked that the webhook be told of its silence. */
  get isWatched() {
    return this.silentAfter !== null || (this.name !== null && !!this.server.silentAfter);
  }

  /** The entries that it may have had at some time in the span. */
  entriesIn({ from, to }) {
    const { history } = this;
    return history
      .filter(({ span }, at) => span.from <= to && (history[at + 1]?.span.to ?? Infinity) >= from)
      .map(({ entry }) => entry);
  }

  isVisibleTo(user) {
    return user === "olga" || (user === this.user && !this.isRpc);
  }

  /** What an echo must get: a `refusal`, or a `seq`, which `isNew` unless its key is known. */
  verdictOn({ schema_id, payload, key, fault }) {
    const refused = (code, path = null) => ({ refusal: { schema_id, code, path } });
    if (fault) return refused(fault.code, fault.path);
    const earlier = key === undefined ? -1 : this.messages.findIndex((one) => one.key === key);
    if (earlier >= 0) {
      const textOf = (message) => JSON.stringify([message.schema_id, message.payload]);
      const isSame = textOf(this.messages[earlier]) === textOf({ schema_id, payload });
      return isSame ? { seq: earlier + 1 } : refused("INVALID_REQUEST");
    }
    if (this.isEnded) return refused("INVALID_REQUEST");
    return { seq: this.messages.length + 1, isNew: true };
  }

  /** The messages that fit a query, each with its `seq`. */
  matching({ schema_id, q = "", ...times }) {
    return this.messages
      .map((message, index) => ({ ...message, seq: index + 1 }))
      .filter((message) => message.schema_id === (schema_id ?? message.schema_id))
      .filter(({ payload, span }) => JSON.stringify(payload).includes(q) && isBetween(span, times));
  }

  /** The log as a list would show it at this moment. */
  snapshot() {
    const { user, name, transport, active, messages, refusals, isEnded, silence, isWatched } = this;
    const counts = { message_count: messages.length, rejection_count: refusals.length };
    const fields = { user, name, ...counts, isEnded };
    const standing = this.server.hasStates && standingOf(this);
    return { log: this, active, transport, fields, standing, silence, isWatched };
  }
}
