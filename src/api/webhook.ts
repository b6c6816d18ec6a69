import { Refusal } from "../echo/errors.ts";
import { testEvent } from "../log/webhook/events.ts";
import { send } from "../log/webhook/send.ts";
import { logEvent } from "../platform/server-log.ts";
import { settingsOf } from "../platform/settings.ts";
import { ask, summaryOf, unlessRefused } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const redeliver: Handler<"redeliver"> = async (visit, { id, body: { after } }) => {
  const { created_at } = await summaryOf(visit, id);
  unlessRefused(
    await ask(visit, id, (stub, reader) => stub.redeliver(reader, after), { created_at }),
  );
  logEvent("info", "redelivery_asked", { session: id, by: visit.principal.user, after });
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
