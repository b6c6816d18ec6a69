import { REPORT_EVERY_MS } from "../directory/records.ts";
import type { Terms } from "../echo/labels.ts";
import { type Address, addressOfObject } from "../platform/address.ts";
import type { Alarm } from "../platform/alarm.ts";
import type { Env } from "../platform/env.ts";
import { DESTROYED } from "../platform/retry.ts";
import { isRpcConnection } from "../platform/rpc-names.ts";
import { describeError, logEvent } from "../platform/server-log.ts";
import { settingsOf } from "../platform/settings.ts";
import { clientName, type Decision, type EchoRequest } from "./echo-request.ts";
import { type ImportPart, type ImportStep, takePart } from "./import.ts";
import { arrange, jobText, saveJob, withTerms } from "./job.ts";
import { Listing, listsOf, noteUnfinished } from "./listing.ts";
import { type Opening, Session } from "./session.ts";
import { knowStanding } from "./standing.ts";
import { BLANK_RECORD, type SessionRecord } from "./store/record.ts";
import { Staging } from "./store/staging.ts";
import { Store } from "./store/store.ts";
import { Tables } from "./store/tables.ts";
import type { Tails } from "./tails.ts";
import { Outbox, warnIfUndelivered } from "./webhook/outbox.ts";

/** An object that holds tables and no session has this long to get one. */
const VACANCY_MS = 1000;
const AFTER_FAILURE_MS = 60 * 60_000;

interface Host {
  ctx: DurableObjectState;
  env: Env;
  alarm: Alarm;
  tails: Tails;
  /** A session has just been made. */
  opened(): Promise<void>;
  /** Ends the streams and open questions of a session that is going. */
  disconnect(): void;
  /** Deletes all that the object has stored. Tells whether the object itself goes on. */
  discard(): Promise<boolean>;
}

/** An object's session from its opening to its erasure. Every change to a log comes through here. */
export class Lifetime {
  readonly #host: Host;
  readonly #listing: Listing;
  readonly #outbox: Outbox;
  #loaded: { tables: Tables; staging: Staging; session: Session | undefined } | undefined;
  #discarding = false;

  constructor(host: Host) {
    this.#host = host;
    this.#listing = new Listing(host.env, host.alarm, () => this.#nextCheck());
    this.#outbox = new Outbox({ ...host, change: (session, make) => this.change(session, make) });
  }

  get address(): Address {
    const address = addressOfObject(this.#host.ctx.id.name ?? "");
    if (!address) throw new Error("This object's name is not that of a session.");
    return address;
  }

  /** The session, unless it is erased. Throws on every use while the data cannot be read. */
  get live(): Session | undefined {
    const { session } = this.#state;
    return session?.store.record.erased ? undefined : session;
  }

  /** The live session's user. Nothing while the data cannot be read, which each call reports. */
  get user(): string | undefined {
    return this.#readable?.user;
  }

  /** Costs no write unless the settings have changed, or the alarm was lost. */
  async woke(): Promise<void> {
    await knowStanding(this.#readable?.store);
    try {
      await this.#host.alarm.by(this.#nextCheck());
    } catch (error) {
      // Each call meets the same error, and answers it in its own protocol.
      logEvent("error", "session_unreadable", describeError(error));
    }
  }

  /** The live session, made if need be. */
  async open(opening: Opening, more?: Partial<SessionRecord>) {
    if (this.live) return this.live;
    const { user, client, name, transport, terms, runMark } = opening;
    const session = this.#replace({
      user,
      client: clientName(client),
      name: name?.toWellFormed() ?? null,
      transport: transport ?? null,
      job: jobText({ ...withTerms(terms), mark: runMark }),
      ...more,
    });
    this.#outbox.notice(session);
    await this.#host.opened();
    if (session.isListed) await this.#listing.changed(session);
    else await this.#host.alarm.by(this.#nextCheck());
    return session;
  }

  submit(session: Session, request: EchoRequest): Promise<Decision> {
    return this.change(session, () => session.intake.decide(request));
  }

  end(session: Session): Promise<void> {
    return this.change(session, () => {
      if (session.hasEnded) return;
      session.end();
      this.#outbox.announceEnd(session);
    });
  }

  redeliver(session: Session, after: number | undefined): Promise<void> {
    return this.change(session, () => this.#outbox.rewind(session, after));
  }

  skipEvent(session: Session, mark: string): Promise<void> {
    return this.change(session, () => this.#outbox.skip(session, mark));
  }

  arrange(session: Session, terms: Terms | undefined, runMark: string | undefined): Promise<void> {
    return this.change(session, () => arrange(session, terms, runMark));
  }

  /** A tail does not know what opened it, so all are dropped. Those that may come back do. */
  stopReadTokens({ store }: Session): true {
    store.readTokens.removeAll();
    this.#host.tails.dropAll();
    return true;
  }

  /** Takes a part of a saved log. Nothing of it shows until the last part has come. */
  async import(part: ImportPart): Promise<ImportStep> {
    await noteUnfinished(this.#host.env, part);
    const { live } = this;
    const { retentionMs } = settingsOf(this.#host.env);
    const step = takePart({ staging: this.#state.staging, live, retentionMs }, part);
    if (step.status !== "whole") {
      await this.#host.alarm.by(this.#nextCheck());
      return step;
    }
    const { record, job } = step;
    if (live?.store.record.created_at === part.session.created_at) {
      const adopt = () => {
        live.adopt(record);
        saveJob(live.store, job);
      };
      await this.change(live, () => live.store.extend(adopt));
    } else {
      if (live) this.#close(live);
      const session = this.#replace({ ...record, job: jobText(job) });
      this.#outbox.notice(session);
      await this.#listing.changed(session);
    }
    return { status: "imported" };
  }

  /** Forgets an unfinished import of this user's log. The alarm clears away what is left. */
  async dropImport(user: string): Promise<void> {
    const { staging } = this.#state;
    if (staging.staged?.user !== user) return;
    staging.drop();
    await this.#host.alarm.by(this.#nextCheck());
  }

  /** Makes a change, and tells the directory, the tails and the webhook. The alarm is committed with it. */
  async change<T>(session: Session, make: () => T): Promise<T> {
    const before = {
      version: session.version,

      lists: listsOf(session),
    };
    const result = make();
    try {
      this.#outbox.notice(session);
      const isNews = session.isListed && session.version !== before.version;
      void this.#outbox.deliver(session);
      await Promise.all([
        isNews && this.#listing.changed(session, before.lists),
        this.#host.alarm.by(this.#nextCheck()),
        session.version !== before.version && this.#host.tails.feedWaiting(session),
      ]);
    } catch (error) {
      // The change stands whatever happens here.
      logEvent("error", "after_change", { session: session.address.id, ...describeError(error) });
    }
    return result;
  }

  /** Erases the log. The alarm deletes what is stored, and sees to it that the directory knows. */
  async erase(session: Session, { tellsDirectory }: { tellsDirectory: boolean }): Promise<void> {
    this.#close(session);
    // An RPC caller is known only when it connects, so the session must remember who it is.
    if (isRpcConnection(this.address.objectName)) this.#replace(emptied(session));
    await this.#host.alarm.by(Date.now());
    if (tellsDirectory) await this.#listing.report(session);
  }

  /** The alarm's work. Gives the time at which it is next due. */
  async tend(): Promise<number> {
    try {
      return await this.#tend();
    } catch (error) {
      logEvent("error", "upkeep_failed", describeError(error));
      return Date.now() + AFTER_FAILURE_MS;
    }
  }

  async #tend(): Promise<number> {
    await knowStanding(this.#readable?.store);
    const { session, staging } = this.#state;
    if (staging.expiresAt <= Date.now()) staging.drop();
    if (!session && staging.staged) return staging.expiresAt;
    if (session) {
      if (session === this.live && session.expiresAt <= Date.now()) {
        warnIfUndelivered(session);
        this.#close(session);
      }
      this.#outbox.notice(session);
      const wasErased = session !== this.live;
      const [due] = await Promise.all([
        this.#listing.onAlarm(session),
        this.#outbox.deliver(session),
      ]);
      // It may have been erased, or opened anew, while the directory answered.
      if (!wasErased || this.#state.session !== session) return Math.min(due, this.#nextCheck());
      if (due < Infinity) {
        // The object must outlive its row in the directory, but nothing of its log need.
        const { report_failures } = session.store.record;
        if (session.isListed) this.#replace({ erased: 1, report_failures });
        return due;
      }
      session.store.retire();
    }
    this.#discarding = true;
    this.#loaded = undefined;
    this.#discarding = !(await this.#host.discard());
    return Infinity;
  }

  get #readable(): Session | undefined {
    try {
      return this.live;
    } catch {
      return undefined;
    }
  }

  #close(session: Session): void {
    session.close();
    this.#outbox.stop();
    this.#host.disconnect();
  }

  #nextCheck(): number {
    const { session, tables, staging } = this.#state;
    if (!session && staging.staged) return staging.expiresAt;
    if (!session) return tables.inUse ? Date.now() + VACANCY_MS : Infinity;
    const { erased, filed, report_failures } = session.store.record;
    if (erased) return Date.now() + (report_failures ? REPORT_EVERY_MS : 0);
    const isFiled = !session.isListed || filed;
    const reportDue = isFiled ? Infinity : Date.now() + REPORT_EVERY_MS;
    return Math.min(session.expiresAt, reportDue, this.#outbox.dueAt(session), staging.expiresAt);
  }

  /** An empty or an imported session. Readers tell it from the last one by `created_at`. */
  #replace(record: Partial<SessionRecord>): Session {
    const state = this.#state;
    const now = Math.max(Date.now(), (state.session?.storedAt ?? 0) + 1);
    const times = record.imported ? { imported_at: now } : { created_at: now };
    const fresh = { ...BLANK_RECORD, ...record, ...times, filed: 0, seen_at: now };
    const store = Store.create(state.tables, fresh);
    state.session?.store.retire();
    state.session = this.#sessionOf(store);
    return state.session;
  }

  get #state() {
    if (this.#discarding) throw new Error(DESTROYED);
    if (!this.#loaded) {
      const tables = new Tables(this.#host.ctx.storage);
      const store = Store.load(tables);
      this.#loaded = {
        tables,
        staging: new Staging(tables),
        session: store && this.#sessionOf(store),
      };
    }
    return this.#loaded;
  }

  #sessionOf(store: Store): Session {
    return new Session(this.address, store, settingsOf(this.#host.env));
  }
}

/** What is known of a session's caller, and nothing of its log. */
function emptied({ store }: Session): Partial<SessionRecord> {
  const { user, client, name, can_ask, options, shared_after } = store.record;
  return { user, client, name, can_ask, options, shared_after: shared_after === null ? null : 0 };
}
