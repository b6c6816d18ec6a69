import { DurableObject } from "cloudflare:workers";
import type { Summary, Viewer } from "../contract/summary.ts";
import { Alarm } from "../platform/alarm.ts";
import type { Env } from "../platform/env.ts";
import { migrate } from "../platform/migrate.ts";
import { callObject, type ObjectCall } from "../platform/objects.ts";
import { BATCH } from "./ask-sessions.ts";
import { type FaultQuery, reportFaults } from "./fault-report.ts";
import { type GrantNote, GrantNotes } from "./grant-notes.ts";
import { DIRECTORY_MIGRATIONS } from "./migrations.ts";
import type { Report } from "./records.ts";
import { type Log, Register } from "./register.ts";
import { DAY_MS, hearFrom, Review } from "./review.ts";
import { planSearch, type SearchFilter, type StepQuery } from "./search-plan.ts";
import { listSessions, type SessionQuery } from "./session-list.ts";
import { type StoredKey, StoredKeys } from "./stored-keys.ts";
import { UserErasure } from "./user-erasure.ts";

/** How long an answer waits for the sessions whose entries are behind. */
const CATCH_UP_MS = 2000;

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
    const behind = () => this.#register.behind(viewer, query.user);
    const uncounted = (await this.#catchUp(behind())) ? behind().length : 0;
    return { sessions: listSessions(this.#register, viewer, query), uncounted };
  }

  async list(viewer: Viewer, query: SessionQuery): Promise<Summary[]> {
    await this.#open();
    return listSessions(this.#register, viewer, query);
  }

  async planSearch(viewer: Viewer, filter: SearchFilter, step: StepQuery) {
    await this.#open();
    return planSearch(this.#register, viewer, filter, step);
  }

  async faults(viewer: Viewer, query: FaultQuery) {
    await this.#open();
    let report = await reportFaults(this.#register, viewer, query);
    if (await this.#catchUp(report.uncounted)) {
      report = await reportFaults(this.#register, viewer, query);
    }
    return { ...report, uncounted: report.uncounted.length };
  }

  async userStatus(user: string) {
    await this.#open();
    return this.#erasure.status(user);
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

  /** Asks a batch of the sessions whose entries are behind. Tells whether there were any. */
  async #catchUp(logs: Log[]): Promise<boolean> {
    if (logs.length === 0) return false;
    await hearFrom(this.env, this.#register, logs.slice(0, BATCH.sessions), CATCH_UP_MS);
    return true;
  }

  /** Throws on every use while the data is of a later release. */
  async #open({ isRinging = false } = {}): Promise<void> {
    if (this.#isOpen) return;
    migrate(this.ctx.storage, DIRECTORY_MIGRATIONS);
    await this.#alarm.load();
    this.#isOpen = true;
    // Earlier releases had no review.
    if (!isRinging && this.#alarm.dueAt > Date.now() + DAY_MS && !this.#register.isEmpty) {
      await this.#alarm.by(Date.now());
    }
  }
}
