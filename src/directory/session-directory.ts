import { DurableObject } from "cloudflare:workers";
import type { SessionFilter } from "../contract/inputs.ts";
import type { Summary, Viewer } from "../contract/summary.ts";
import { Alarm } from "../platform/alarm.ts";
import type { Env } from "../platform/env.ts";
import { migrate } from "../platform/migrate.ts";
import { callObject, type ObjectCall } from "../platform/objects.ts";
import { settingsOf } from "../platform/settings.ts";
import { BATCH } from "./ask-sessions.ts";
import { CATCH_UP_MS, CatchUp } from "./catch-up.ts";
import { type FaultQuery, reportFaults } from "./fault-report.ts";
import { FILTERS } from "./filter.ts";
import { type GrantNote, GrantNotes } from "./grant-notes.ts";
import { DIRECTORY_MIGRATIONS } from "./migrations.ts";
import type { Report } from "./records.ts";
import { Register } from "./register.ts";
import { DAY_MS, hearFrom, Review } from "./review.ts";
import { planSearch, type SearchFilter, type StepQuery } from "./search-plan.ts";
import { listSessions, type SessionQuery } from "./session-list.ts";
import { type StoredKey, StoredKeys } from "./stored-keys.ts";
import { UserErasure } from "./user-erasure.ts";

export const callDirectory = <T>(
  env: Env,
  call: ObjectCall<DurableObjectStub<SessionDirectory>, T>,
): Promise<T> => callObject(env, env.DIRECTORY, "directory", call);

/**
 * What is known across sessions, since Durable Objects cannot be listed. Every method is safe to
 * repeat. Releases call each other during a deploy, so only add methods and optional arguments.
 */
export class SessionDirectory extends DurableObject<Env> {
  readonly #register = new Register(this.ctx.storage.sql);
  readonly #erasure = new UserErasure(this.env, this.#register);
  readonly #catchUp = new CatchUp(this.env, this.#register);
  readonly #review = new Review(this.env, this.#register);
  readonly #keys = new StoredKeys(this.ctx.storage);
  readonly #grants = new GrantNotes(this.ctx.storage.sql);
  readonly #alarm = new Alarm(this.ctx.storage, async () => {
    await this.#open({ isRinging: true });
    const erasureDue = await this.#erasure.run();
    // Each has a ring's subrequests to itself.
    return erasureDue <= Date.now() ? erasureDue : Math.min(erasureDue, await this.#review.run());
  });
  #isOpen = false;

  async put(summary: Summary, report?: Report): Promise<void> {
    await this.#open();
    if (!this.#register.put(summary, report)) return;
    const isDoomed = this.#erasure.catchLate(summary, report?.listed_since ?? summary.created_at);
    await this.#alarm.by(Date.now() + (isDoomed ? 0 : DAY_MS));
  }

  async remove(id: string, createdBefore?: number, wasListed = false, hasExpired = false) {
    await this.#open();
    this.#register.remove(id, createdBefore, wasListed, hasExpired);
  }

  async page(viewer: Viewer, query: SessionQuery) {
    await this.#open();
    const uncounted = await this.#catchUp.run(viewer, query.user);
    return { sessions: this.#list(viewer, query), uncounted, filters: FILTERS };
  }

  async list(viewer: Viewer, query: SessionQuery): Promise<Summary[]> {
    await this.#open();
    return this.#list(viewer, query);
  }

  async states(viewer: Viewer, filter: SessionFilter) {
    await this.#open();
    const uncounted = await this.#catchUp.run(viewer, filter.user);
    return { counts: this.#register.counts.of(viewer, filter), uncounted, filters: FILTERS };
  }

  async planSearch(viewer: Viewer, filter: SearchFilter, step: StepQuery) {
    await this.#open();
    return { ...planSearch(this.#register, viewer, filter, step), filters: FILTERS };
  }

  async faults(viewer: Viewer, query: FaultQuery) {
    await this.#open();
    let report = await reportFaults(this.#register, viewer, query);
    if (report.uncounted.length > 0) {
      const behind = report.uncounted.slice(0, BATCH.sessions);
      await hearFrom(this.env, this.#register, behind, CATCH_UP_MS);
      report = await reportFaults(this.#register, viewer, query);
    }
    return {
      ...report,
      uncounted: report.uncounted.length,
      filters: [...FILTERS, "except_client"],
    };
  }

  async userStatus(user: string) {
    await this.#open();
    return this.#erasure.status(user);
  }

  async users(prefix = "", limit = 1000): Promise<string[]> {
    await this.#open();
    return this.#erasure.users(prefix, limit);
  }

  async noteImport(id: string, user: string): Promise<void> {
    await this.#open();
    this.#erasure.noteImport(id, user);
    await this.#alarm.by(Date.now() + DAY_MS);
  }

  async eraseUser(user: string) {
    await this.#open();
    this.#erasure.start(user);
    const status = this.#erasure.status(user);
    await this.#alarm.by(Date.now());
    return status;
  }

  async listKeys(knownRevision?: string) {
    await this.#open();
    return this.#keys.list(knownRevision);
  }

  /** Gives how many sessions the key's user has already, or nothing if there is no room. */
  async addKey(key: StoredKey, user: string) {
    await this.#open();
    return this.#keys.add(key) ? { sessions: this.#keys.inheritedBy(user) } : undefined;
  }

  async removeKey(id: string): Promise<void> {
    await this.#open();
    this.#keys.remove(id);
  }

  async noteGrant(note: GrantNote): Promise<void> {
    await this.#open();
    this.#grants.add(note);
  }

  async listGrants(prefix: string): Promise<GrantNote[]> {
    await this.#open();
    return this.#grants.list(prefix);
  }

  override alarm(): Promise<void> {
    return this.#alarm.ring();
  }

  #list(viewer: Viewer, query: SessionQuery): Summary[] {
    return listSessions(this.#register.sql, viewer, query, settingsOf(this.env).silentAfter);
  }

  /** Throws on every use while the data is of a later release. */
  async #open({ isRinging = false } = {}): Promise<void> {
    if (!this.#isOpen) {
      const hasMigrated = migrate(this.ctx.storage, DIRECTORY_MIGRATIONS);
      await this.#alarm.load();
      this.#isOpen = true;
      // The review asks the sessions for what an earlier format lacks.
      const isReviewDue = hasMigrated || this.#alarm.dueAt > Date.now() + DAY_MS;
      if (isReviewDue && !isRinging && !this.#register.isEmpty) await this.#alarm.by(Date.now());
    }
    this.#catchUp.followSetting();
  }
}
