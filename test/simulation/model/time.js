export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const iso = (time) => (time === undefined ? undefined : new Date(time).toISOString());

// The model knows of an event only its span: `from` its request `to` its answer.

export const isWithin = (text, { from, to }) => Date.parse(text) >= from && Date.parse(text) <= to;

/** A query's `since` and `until` fall between steps, so no span straddles them. */
export const isBetween = ({ from }, { since = -Infinity, until = Infinity }) =>
  from >= since && from < until;
