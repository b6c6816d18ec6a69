import { waitUntil } from "cloudflare:workers";
import { callDirectory } from "../../directory/session-directory.ts";
import type { StoredKey } from "../../directory/stored-keys.ts";
import type { Env } from "../../platform/env.ts";
import { within } from "../../platform/objects.ts";
import { oncePer } from "../../platform/once.ts";

/** A copy of this age is still used, while a newer one is fetched. */
const RENEW_MS = 10_000;
/** No older copy is used, so this is the longest that a revoked key can work. */
const MAX_AGE_MS = 30_000;
/** The least time between two reads, which bounds what guesses cost. */
const GAP_MS = 1000;
const ANSWER_MS = 10_000;
const MAX_UNKNOWN = 10_000;

interface Copy {
  /** Of the read that gave it. */
  turn: number;
  askedAt: number;
  revision: string;
  byDigest: Map<string, StoredKey>;
}

interface Read {
  askedAt: number;
  answer: Promise<Copy>;
  isDone: boolean;
}

/** One Worker instance's copy of the directory's keys, so that an echo waits for no storage. */
class Keyring {
  readonly #env: Env;
  /** A secret is stored before anyone has it, so one that a later read lacked stays unknown. */
  readonly #unknown = new Set<string>();
  #copy: Copy | undefined;
  #read: Read | undefined;
  #turn = 0;
  #outdatedAt = 0;

  constructor(env: Env) {
    this.#env = env;
  }

  /** The key whose secret has this digest, even if it has expired. It may have been made just now. */
  async find(digest: string): Promise<StoredKey | undefined> {
    const [turn, last] = [this.#turn, this.#read];
    let copy = await this.#recent();
    if (!copy.byDigest.has(digest) && !this.#unknown.has(digest)) {
      if (copy.turn <= turn) copy = await this.#readAfter(last);
      if (this.#unknown.size >= MAX_UNKNOWN) this.#unknown.clear();
      if (!copy.byDigest.has(digest)) this.#unknown.add(digest);
    }
    return copy.byDigest.get(digest);
  }

  /** Oldest first. */
  async all(): Promise<StoredKey[]> {
    return [...(await this.#recent()).byDigest.values()];
  }

  /** Makes the next use ask the directory at once. Only an operator's request may cause this. */
  outdate(): void {
    this.#outdatedAt = this.#turn;
    this.#read = undefined;
  }

  #recent(): Copy | Promise<Copy> {
    const [copy, read] = [this.#copy, this.#read];
    if (copy && copy.turn > this.#outdatedAt && ageOf(copy) < MAX_AGE_MS) {
      if (ageOf(read ?? copy) >= RENEW_MS) this.#ask();
      return copy;
    }
    const isUnderWay = read && !read.isDone && ageOf(read) < ANSWER_MS;
    return isUnderWay ? within(ANSWER_MS, read.answer) : this.#readAfter(read);
  }

  /** The answer of a read that began after `last`. All who wait for one share it. */
  async #readAfter(last: Read | undefined): Promise<Copy> {
    if (last && ageOf(last) < GAP_MS) await scheduler.wait(GAP_MS - ageOf(last));
    const read = this.#read && this.#read !== last ? this.#read : this.#ask();
    return within(ANSWER_MS, read.answer);
  }

  #ask(): Read {
    const askedAt = Date.now();
    const read = { askedAt, answer: this.#fetch(++this.#turn, askedAt), isDone: false };
    const done = () => {
      read.isDone = true;
    };
    // Other requests may be waiting for it when this one has ended.
    waitUntil(read.answer.then(done, done));
    this.#read = read;
    return read;
  }

  async #fetch(turn: number, askedAt: number): Promise<Copy> {
    const before = this.#copy;
    const { revision, keys } = await callDirectory(this.#env, (directory) =>
      directory.listKeys(before?.revision),
    );
    const byDigest =
      before && !keys ? before.byDigest : new Map(keys?.map((key) => [key.digest, key]));
    if (!this.#copy || turn > this.#copy.turn) this.#copy = { turn, askedAt, revision, byDigest };
    return this.#copy;
  }
}

/** A clock that has been set back makes nothing young again. */
const ageOf = ({ askedAt }: { askedAt: number }) => Math.abs(Date.now() - askedAt);

export const keyringOf = oncePer((env: Env) => new Keyring(env));

export const hasExpired = ({ expires_at }: StoredKey): boolean =>
  expires_at !== null && expires_at <= Date.now();
