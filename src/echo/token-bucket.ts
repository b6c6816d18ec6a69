const BURST_SECONDS = 10;

export class TokenBucket {
  readonly #perSecond: number;
  readonly #capacity: number;
  #tokens: number;
  #filledAt = 0;

  /** A rate of 0 never refuses. */
  constructor(perSecond: number) {
    this.#perSecond = perSecond;
    this.#capacity = Math.max(1, perSecond * BURST_SECONDS);
    this.#tokens = this.#capacity;
  }

  /** Takes one token and gives 0, or gives the milliseconds until there is one. */
  take(now: number): number {
    if (this.#perSecond === 0) return 0;
    const earned = (Math.max(0, now - this.#filledAt) * this.#perSecond) / 1000;
    this.#tokens = Math.min(this.#capacity, this.#tokens + earned);
    this.#filledAt = now;
    // The margin keeps rounding from refusing a caller who waited as long as told.
    if (this.#tokens < 1 - 1e-9) return Math.ceil(((1 - this.#tokens) * 1000) / this.#perSecond);
    this.#tokens--;
    return 0;
  }
}
