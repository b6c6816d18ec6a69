import { isoTime, type MessageRow, messageJson } from "../../contract/message.ts";
import type { Summary } from "../../contract/summary.ts";
import { shownSummary } from "../../contract/summary.ts";
import { digest } from "../../platform/digest.ts";
import { jobOf } from "../job.ts";
import type { Session } from "../session.ts";
import { jobNow, statusIn } from "../standing.ts";

export interface WebhookEvent {
  id: string;
  body: string;
}

export function messageEvent(session: Session, row: MessageRow): WebhookEvent {
  const { summary } = session;
  const where = JSON.stringify({
    session: summary.id,
    session_name: summary.name,
    labels: jobOf(session.store).labels,
    outcome: statusIn(row.schema_id, row.payload).outcome ?? null,
  }).slice(0, -1);
  const data = `${where},${messageJson(session.withUser(row)).slice(1)}`;
  return event("echo.message", summary, row.seq, row.time, data);
}

export function endEvent(end: Summary): WebhookEvent {
  const data = JSON.stringify(shownSummary(end));
  return event("echo.session_ended", end, end.message_count, Number(end.ended_at), data);
}

export function silenceEvent(session: Session): WebhookEvent {
  const { summary } = session;
  const data = JSON.stringify(shownSummary({ ...summary, undelivered: undefined }));
  return event(
    "echo.session_silent",
    summary,
    summary.message_count,
    jobNow(session).silent_at,
    data,
  );
}

export const testEvent = (): WebhookEvent => ({
  id: `msg_${crypto.randomUUID().replaceAll("-", "")}`,
  body: JSON.stringify({ type: "echo.test", timestamp: isoTime(Date.now()), data: {} }),
});

/** The time is in the id, since a log that is restored from a backup uses its numbers again. */
function event(type: string, log: Summary, seq: number, time: number, data: string): WebhookEvent {
  return {
    id: `msg_${digest(JSON.stringify([type, log.id, log.created_at, seq, time])).slice(0, 32)}`,
    body: `{"type":"${type}","timestamp":"${isoTime(time)}","data":${data}}`,
  };
}
