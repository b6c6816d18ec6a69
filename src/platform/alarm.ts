/** Where an alarm's time is kept. Each change of it is a billed row. */
export interface AlarmStore {
  getAlarm(): Promise<number | null>;
  setAlarm(time: number): Promise<void>;
}

/** An object's one durable timer, which rings for whichever of its duties is due first. */
export class Alarm {
  readonly #store: AlarmStore;
  readonly #work: () => Promise<number>;
  #dueAt = Infinity;
  #isRinging = false;

  /** `work` gives the time at which it is next due. */
  constructor(store: AlarmStore, work: () => Promise<number>) {
    this.#store = store;
    this.#work = work;
  }

  /** Infinity if it is not set. */
  get dueAt(): number {
    return this.#dueAt;
  }

  /** Call this after a wake, and after anything else has changed the stored time. */
  async load(): Promise<void> {
    const stored = await this.#store.getAlarm();
    if (!this.#isRinging) this.#dueAt = stored ?? Infinity;
  }

  /** Makes sure that it rings no later than `time`. Mostly it is due sooner, and this is free. */
  async by(time: number): Promise<void> {
    if (time < this.#dueAt) await this.at(time);
  }

  async at(time: number): Promise<void> {
    this.#dueAt = this.#isRinging ? Math.min(this.#dueAt, time) : time;
    // The runtime repeats a ring that a crash has cut, but not once a later time is stored.
    if (this.#isRinging) return;
    try {
      await this.#store.setAlarm(Math.ceil(time));
    } catch (error) {
      this.#dueAt = Infinity;
      throw error;
    }
  }

  /** For an object whose storage is being deleted, and its alarm with it. */
  forget(): void {
    this.#dueAt = Infinity;
  }

  async ring(): Promise<void> {
    this.#dueAt = Infinity;
    this.#isRinging = true;
    let next: number;
    try {
      next = await this.#work();
    } finally {
      this.#isRinging = false;
    }
    next = Math.min(next, this.#dueAt);
    if (next < Infinity) await this.at(next);
  }
}
