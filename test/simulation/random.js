/** Seeded draws (SplitMix32). Neighbouring seeds give unrelated runs. */
export function randomOf(seed) {
  let state = Math.imul(seed, 0x2c1b3c6d);
  function fraction() {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  }
  const below = (bound) => Math.floor(fraction() * bound);
  const pick = (items) => items[below(items.length)];
  return {
    fraction,
    below,
    pick,
    chance: (odds) => fraction() < odds,
    /** One of `items`, or more often nothing. */
    maybe: (items) => (fraction() < 0.3 ? pick(items) : undefined),
    /** The first of one of these pairs, as often as its second says. */
    weighted: (weights) => pick(weights.flatMap(([key, weight]) => Array(weight).fill(key))),
  };
}
