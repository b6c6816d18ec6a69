import { Refusal } from "../echo/errors.ts";
import { testEvent } from "../log/webhook/events.ts";
import { send } from "../log/webhook/send.ts";
import { newMark } from "../platform/retry.ts";
import { logEvent } from "../platform/server-log.ts";
import { settingsOf } from "../platform/settings.ts";
import { ask, summaryOf, unlessRefused } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const redeliver: Handler<"redeliver"> = async (visit, { id, body: { after, skip } }) => {
  if (skip && after !== undefined) {
    throw new Refusal("INVALID_REQUEST", "Give skip or after, and not both.");
  }
  const { created_at } = await summaryOf(visit, id);
  // A retry must not skip a second event.
  const mark = newMark();
  await ask(
    visit,
    id,
    (stub, reader) => (skip ? stub.skipEvent(reader, mark) : stub.redeliver(reader, after)),
    { created_at },
  ).then(unlessRefused);
  logEvent("info", "redelivery_asked", { session: id, by: visit.principal.user, after, skip });
};

/** Sends the receiver one event that is no message, and does not try again. */
export const testWebhook: Handler<"testWebhook"> = async (visit, { request }) => {
  const { webhook } = settingsOf(visit.env);
  if (!webhook) {
    throw new Refusal("INVALID_REQUEST", "The webhook is off. Set WEBHOOK_URL and WEBHOOK_SECRET.");
  }
  const error = (await send(webhook, testEvent(), request.signal))?.error ?? null;
  logEvent("info", "webhook_tested", { by: visit.principal.user, error });
  return { delivered: error === null, error };
};
