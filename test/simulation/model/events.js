// Which of a log's events the webhook has sent, and whether it says the truth.
import { isDeepStrictEqual } from "node:util";
import { check, checkEqual } from "../violation.js";
import { isEntry, textOf } from "./compare.js";
import { standsAs, statusOf } from "./standing.js";
import { isWithin } from "./time.js";

function message({ log, chosen }, data, at) {
  if (!chosen.includes(data.seq)) return undefined;
  if (!log.server.hasStates) return data.seq;
  const sent = log.messages[data.seq - 1];
  const text = `Message ${data.seq} of ${log.id} is sent with the wrong`;
  checkEqual(data.outcome, statusOf(sent).outcome, "webhook-standing", `${text} outcome.`);
  const hadLabels = log
    .entriesIn({ from: sent.span.from, to: at })
    .filter(({ fields }) => fields.message_count >= data.seq)
    .some(({ standing }) => isDeepStrictEqual(standing.fields.labels, data.labels));
  check(hadLabels, "webhook-standing", `${text} labels.`, data);
  return data.seq;
}

/** It shows the session as it was at that end, even if it has been reopened since. */
function end({ log, chosen }, data) {
  const isIt = ({ count, span }) => count === data.message_count && isWithin(data.ended_at, span);
  const found = chosen.length > 0 ? log.ends.find(isIt) : undefined;
  if (!found?.entry.standing) return found;
  const evidence = { data, expected: textOf(found.entry) };
  const isTrue = standsAs(data, found.entry, found.span);
  check(isTrue, "webhook-standing", `The end of ${log.id} shows it wrongly.`, evidence);
  return found;
}

function silent({ log }, data, at) {
  const when = { from: at, to: at };
  const entries = log.entriesIn(when);
  const entry = data.state === "silent" && entries.findLast((one) => isEntry(data, one, when));
  const evidence = { data, allowed: entries.map(textOf) };
  check(entry, "not-silent", `${log.id} is said to be silent, and is not so.`, evidence);
  check(entry.isWatched, "silence-unasked", `Nobody gave ${log.id} a patience.`, data);
  return { silence: entry.silence, count: data.message_count, span: entry.standing.silentAt };
}

const KINDS = { "echo.message": message, "echo.session_ended": end, "echo.session_silent": silent };

/** The event that a request at the time `at` carries, as `Delivery` knows it, if the log has it. */
export const eventOf = (delivery, { type, data }, at) => KINDS[type]?.(delivery, data, at);
