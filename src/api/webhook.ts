import type { Visit } from "../auth/principal.ts";
import type { WebhookTest } from "../contract/shapes.ts";
import { Refusal } from "../echo/errors.ts";
import { testEvent } from "../log/webhook/events.ts";
import { send } from "../log/webhook/send.ts";
import { logEvent } from "../platform/server-log.ts";
import { settingsOf } from "../platform/settings.ts";
import { requireOperator } from "./ask.ts";

/** Sends the receiver one event that is no message, and does not try again. */
export async function testWebhook(visit: Visit, signal: AbortSignal): Promise<WebhookTest> {
  requireOperator(visit, "test the webhook");
  const { webhook } = settingsOf(visit.env);
  if (!webhook) {
    throw new Refusal("INVALID_REQUEST", "The webhook is off. Set WEBHOOK_URL and WEBHOOK_SECRET.");
  }
  const error = (await send(webhook, testEvent(), signal))?.error ?? null;
  logEvent("info", "webhook_tested", { by: visit.principal.user, error });
  return { delivered: error === null, error };
}
