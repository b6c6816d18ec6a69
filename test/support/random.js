/** A small seeded generator (Lehmer's), so that a failing run can be repeated. */
export function seeded(seed) {
  let state = seed;
  const below = (bound) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % bound;
  };
  return { below, pick: (items) => items[below(items.length)] };
}
