// Whether what the server shows of a session or a message is what the model holds.
import { isDeepStrictEqual } from "node:util";
import { check, checkEqual } from "../violation.js";
import { standsAs } from "./standing.js";
import { iso, isWithin } from "./time.js";

/** `when` is the span in which it was shown. */
export function isEntry(shown, entry, when) {
  const { log, active, transport, fields, standing } = entry;
  const { user, name, message_count, rejection_count } = shown;
  const isEnded = shown.ended_at !== null;
  return (
    isDeepStrictEqual({ user, name, message_count, rejection_count, isEnded }, fields) &&
    (message_count === 0 || shown.transport === transport) &&
    isWithin(shown.created_at, log.created) &&
    isWithin(shown.last_activity_at, active) &&
    (!standing || standsAs(shown, entry, when))
  );
}

/** What to print of an entry. */
export const textOf = ({ fields, transport, active, standing }) => ({
  ...{ ...fields, transport, active },
  ...(standing && { ...standing.fields, silent_at: iso(standing.silentAt.from) }),
});

export const countBy = (items, keyOf) =>
  Object.fromEntries([...Map.groupBy(items, keyOf)].map(([key, group]) => [key, group.length]));

export function checkDetails({ body: shown, span }, log) {
  const entry = log.snapshot();
  const rule = shown.message_count > log.messages.length ? "logged-twice" : "details";
  const expected = textOf(entry);
  check(isEntry(shown, entry, span), rule, `${log.id} is not as it must be.`, { shown, expected });
  const counts = countBy(log.messages, ({ schema_id }) => schema_id);
  checkEqual(shown.counts, counts, "details", `The counts of ${log.id} are wrong.`);
  const expires = isWithin(shown.expires_at, log.expiry);
  check(expires, "expiry", `${log.id} expires at the wrong time.`, { shown, expected: log.expiry });
}

export function isMessage({ seq, time, user, schema_id, payload }, log) {
  const known = log.messages[seq - 1];
  return (
    known !== undefined &&
    isDeepStrictEqual([user, schema_id, payload], [log.user, known.schema_id, known.payload]) &&
    isWithin(time, known.span)
  );
}

export function checkMessage(shown, log, rule) {
  const expected = log.messages[shown.seq - 1];
  check(isMessage(shown, log), rule, `${log.id} holds no such message.`, { shown, expected });
}
