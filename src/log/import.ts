import { isoTime, type Message, type MessageRow } from "../contract/message.ts";
import { SHARED_USER, type Summary } from "../contract/summary.ts";
import { invalid, Refusal } from "../echo/errors.ts";
import { LIMITS } from "../echo/limits.ts";
import { standingAfter } from "../echo/state.ts";
import { utf8Length } from "../echo/text.ts";
import { endAfter, hasChangedSince, jobAfter, type SavedJob, termsText } from "./import-news.ts";
import type { StoredJob } from "./job.ts";
import type { Session } from "./session.ts";
import { statusIn } from "./standing.ts";
import type { Imported, SessionRecord } from "./store/record.ts";
import type { Staged, Staging } from "./store/staging.ts";

// A saved log arrives in parts. Any part may come again, and is then compared and not stored.

export interface ImportPart {
  /** The session as it is with all of the saved messages. */
  session: Summary & SavedJob;
  /** Consecutive messages. There are none only in an empty log. */
  messages: Message[];
  /** The time of the message before the first. */
  after_time?: number;
  /** The same for each try of this call. */
  mark: string;
}

export type ImportStep =
  | { status: "incomplete"; held: number }
  | { status: "imported" | "unchanged" }
  | { status: "conflict" | "expired"; reason: string };

interface Target {
  staging: Staging;
  live: Session | undefined;
  retentionMs: number;
}

/** Stages a part. With the last one it gives the record that the session is to have. */
export function takePart(
  { staging, live, retentionMs }: Target,
  part: ImportPart,
): ImportStep | { status: "whole"; record: Partial<SessionRecord>; job: StoredJob } {
  const { session, messages, mark } = part;
  const own = live?.store.record.created_at === session.created_at ? live : undefined;
  const obstacle = own ? differenceFrom(own, part) : obstacleTo(session, live, retentionMs);
  if (obstacle) return obstacle;

  const base = own?.store.log.end.seq ?? 0;
  const total = session.message_count;
  const isLast = (messages.at(-1)?.seq ?? 0) === total;
  if (own && base >= total) {
    if (!isLast) return { status: "incomplete", held: total };
    if (own.imported?.mark === mark) return { status: "imported" };
    if (base > total || !hasChangedSince(own, session)) return { status: "unchanged" };
  }

  const staged = stagedFor(staging, part, own);
  const isInReach = (messages[0]?.seq ?? 1) <= staged.last_seq + 1;
  if (!isInReach) return { status: "incomplete", held: staged.last_seq };
  const job = jobAfter(session, own);
  const rows = messages
    .filter(({ seq }) => seq > staged.last_seq)
    .map((message) => ({
      ...message,
      log_bytes: count(staged, message),
      standing: JSON.stringify(stand(staged, message, job)),
      webhook_seq: own?.store.log.end.webhook_seq ?? 0,
    }));
  if (rows.length > 0 || isLast) staging.add(rows, staged);
  if (!isLast) return { status: "incomplete", held: staged.last_seq };
  return { status: "whole", record: recordOf(part, staged, own, live), job };
}

const conflict = (reason: string): ImportStep => ({ status: "conflict", reason });

/** What keeps out a log that the server does not have. */
function obstacleTo(session: Summary, live: Session | undefined, retentionMs: number) {
  const { last_message_at, user } = session;
  if (retentionMs && last_message_at !== null && last_message_at + retentionMs <= Date.now()) {
    const reason = `Its last message, of ${isoTime(last_message_at)}, is older than the server's RETENTION_DAYS.`;
    return { status: "expired", reason } satisfies ImportStep;
  }
  if (!live) return undefined;
  if (live.summary.message_count + live.summary.rejection_count > 0) {
    const since = isoTime(live.store.record.created_at);
    return conflict(`The server has another log with this id, created at ${since}.`);
  }
  // An empty session only holds the name, for its caller or for a reader who came first.
  if (live.user !== user && user !== SHARED_USER) {
    return conflict("Another user's open connection has this id.");
  }
  if (live.isListed && session.message_count === 0) return { status: "unchanged" } as const;
}

/** Two copies of one log part ways once both have taken messages. */
function differenceFrom({ store, user }: Session, part: ImportPart) {
  const isSameUser = [user, part.session.user].includes(SHARED_USER) || user === part.session.user;
  if (!isSameUser) return conflict("The server's log with this id is another user's.");
  const seq = firstDifference(part, (at) => store.log.at(at));
  if (seq) return conflict(`The server's log with this id has another message at seq ${seq}.`);
}

function firstDifference(
  { messages, after_time }: ImportPart,
  storedAt: (seq: number) => MessageRow | undefined,
): number | undefined {
  const before = storedAt((messages[0]?.seq ?? 1) - 1);
  if (before && before.time !== after_time) return before.seq;
  const fields = ["time", "schema_id", "confirmed", "payload"] as const;
  return messages.find((message) => {
    const stored = storedAt(message.seq);
    return stored && fields.some((field) => stored[field] !== message[field]);
  })?.seq;
}

/** What this part goes on from. What was staged of any other log is dropped. */
function stagedFor(staging: Staging, part: ImportPart, own: Session | undefined): Staged {
  const { created_at, message_count, user } = part.session;
  const { seq: base = 0, log_bytes = 0 } = own?.store.log.end ?? {};
  const firstUser = own?.store.record.user ?? (user === SHARED_USER ? null : user);
  const { staged } = staging;
  if (
    staged?.created_at === created_at &&
    staged.standing &&
    staged.base === base &&
    staged.last_seq <= message_count &&
    staged.user === (firstUser ?? staged.user) &&
    firstDifference(part, (seq) => staging.at(seq)) === undefined
  ) {
    return staged;
  }
  staging.drop();
  const shared_after = own?.store.record.shared_after ?? null;
  const standing = own?.store.log.end.standing ?? {};
  return { created_at, base, last_seq: base, log_bytes, user: firstUser, shared_after, standing };
}

/** Moves `staged` past a message, and gives the log's size with it. */
function count(staged: Staged, { seq, user, payload }: Message): number {
  if (user === SHARED_USER && user !== staged.user) staged.shared_after ??= seq - 1;
  staged.user ??= user;
  if (user !== (staged.shared_after === null ? staged.user : SHARED_USER)) {
    throw invalid(`Message ${seq} has another user than those before it.`);
  }
  staged.last_seq = seq;
  staged.log_bytes += utf8Length(payload);
  if (staged.log_bytes <= LIMITS.logBytes) return staged.log_bytes;
  throw new Refusal("LIMIT_EXCEEDED", "The log is over the limit of 2 GiB.");
}

/** Moves the standing of `staged` past a message. */
function stand(staged: Staged, { seq, schema_id, payload }: Message, { runs }: StoredJob) {
  const before = runs.includes(seq - 1) ? undefined : staged.standing;
  staged.standing = standingAfter(before ?? {}, statusIn(schema_id, payload), seq);
  return staged.standing;
}

function recordOf(
  { session, mark }: ImportPart,
  staged: Staged,
  own: Session | undefined,
  live: Session | undefined,
): Partial<SessionRecord> {
  const { client, name, transport, created_at, ended_at, last_activity_at } = session;
  const rejections = Math.max(session.rejection_count, own?.summary.rejection_count ?? 0);
  const imported: Imported = {
    lost_rejections: rejections - (own?.store.rejections.last.number ?? 0),
    last_activity_at,
    ended_at,
    terms: session.labels ? termsText(session) : own?.imported?.terms,
    mark,
  };
  const user = staged.user ?? session.user;
  const isShared = session.user === SHARED_USER && user !== SHARED_USER;
  // An RPC caller tells these only as it connects.
  const { can_ask = 0, options = null } = live?.store.record ?? {};
  return {
    ...{ user, client, name, transport, created_at, can_ask, options },
    ended_at: endAfter(session, own),
    shared_after: staged.shared_after ?? (isShared ? staged.last_seq : null),
    imported: JSON.stringify(imported),
  };
}
