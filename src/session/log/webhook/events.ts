import type { Summary } from "../../../directory/records.ts";
import { digest } from "../../../platform/digest.ts";
import { isoTime, messageJson, shownSummary } from "../../records.ts";
import type { Session } from "../session.ts";
import { lastOwed, progressOf } from "./progress.ts";

export interface WebhookEvent {
  id: string;
  body: string;
  /** Of a message; none for the end of a session. */
  seq?: number;
}

/** What is to be sent next. Nothing if all that waits is of schemas that are no longer chosen. */
export async function nextEvent(session: Session, schemaIds: string[] | undefined) {
  const { store, summary } = session;
  const { delivered, replayTo, ends } = progressOf(store);
  const [end] = ends;
  const range = { first: delivered + 1, last: end?.message_count ?? lastOwed(store) };
  for await (const slice of store.reader.slices(range)) {
    const row = store.log.firstForWebhook(slice, replayTo, schemaIds);
    if (!row) continue;
    const where = JSON.stringify({ session: summary.id, session_name: summary.name }).slice(0, -1);
    const data = `${where},${messageJson(session.withUser(row)).slice(1)}`;
    return { ...event("echo.message", summary, row.seq, row.time, data), seq: row.seq };
  }
  if (!end) return undefined;
  const data = JSON.stringify(shownSummary(end));
  return event("echo.session_ended", end, end.message_count, Number(end.ended_at), data);
}

/** The time is in the id, since a log that is restored from a backup uses its numbers again. */
function event(type: string, log: Summary, seq: number, time: number, data: string): WebhookEvent {
  return {
    id: `msg_${digest(JSON.stringify([type, log.id, log.created_at, seq, time])).slice(0, 32)}`,
    body: `{"type":"${type}","timestamp":"${isoTime(time)}","data":${data}}`,
  };
}
