// What the driver in Node has yet to hear.
import { clock, stir } from "./clock.js";

/** An event stops the clock until the driver has answered it. A note is only for the record. */
export const outbox = { events: [], notes: [] };

export function tell(type, fields) {
  stir();
  outbox.events.push({ type, ...fields });
}

export function note(type, fields) {
  stir();
  outbox.notes.push({ type, at: clock.now, ...fields });
}

for (const level of ["log", "info", "warn", "error"]) {
  console[level] = (...parts) => note("log", { text: parts.join(" ") });
}
