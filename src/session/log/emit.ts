import { accept } from "../../echo/accept.ts";
import { Refusal } from "../../echo/errors.ts";
import { printable } from "../../echo/printable.ts";
import { catalog } from "../../mcp/catalog.ts";
import type { Answer, Channel, EchoMessage, Outcome } from "../../mcp/echo-request.ts";
import { META } from "../../mcp/meta.ts";
import type { Store } from "./store/store.ts";

const UNAPPROVED: Record<Answer["action"], string> = {
  accept: "The approval is not for this message, was used already, or has expired",
  decline: "The person declined this message",
  cancel: "The confirmation was cancelled",
  timeout: "The person did not answer in time",
  unsupported: "The client could not put the question to a person",
};

/**
 * The end of every transport's `echo`: verdict, confirmation, log. It throws refusals. It never
 * awaits, so that no other call can come between a check and the append.
 */
export function emit(store: Store, sessionId: string, request: EchoMessage & Channel): Outcome {
  const { schemaId, idempotencyKey, answer } = request;
  const schema = catalog.get(schemaId);
  const { payload, decoded } = accept(schema, request.source, request.carriesWideNumbers);
  const json = `{"ok":true,"schema_id":${JSON.stringify(schemaId)},"payload":${payload.text}}`;
  const logged = (seq: number, confirmed: boolean): Outcome => ({
    json,
    meta: {
      [META.session]: sessionId,
      [META.seq]: seq,
      ...(decoded && { [META.decoded]: true }),
      ...(confirmed && { [META.confirmed]: true }),
    },
  });

  const earlier = idempotencyKey === undefined ? undefined : store.log.withKey(idempotencyKey);
  if (earlier?.schema_id === schemaId && earlier.payload === payload.text) {
    return logged(earlier.seq, earlier.confirmed === 1);
  }
  if (earlier) {
    throw new Refusal(
      "INVALID_REQUEST",
      `This idempotency key was used for another message (seq ${earlier.seq}). Give each message its own key.`,
    );
  }

  if (store.record.ended_at !== null) {
    throw new Refusal(
      "INVALID_REQUEST",
      "This session has ended, and takes no more messages. Go on under a new session name.",
    );
  }
  store.log.assertRoomFor(payload);
  if (schema.confirm) {
    const notConfirmed = (why: string) =>
      new Refusal("NOT_CONFIRMED", `${why}. Nothing was logged.`, { schema_id: schemaId });
    if (!request.canAsk) {
      throw notConfirmed(
        `Schema '${schemaId}' needs a person's confirmation, and this client does not support MCP elicitation`,
      );
    }
    if (!answer) {
      const message = `Send this '${schemaId}' message?\n\n${printable(payload.text)}`;
      return { question: { token: store.questions.open(json), message } };
    }
    const wasAsked = store.questions.close(answer.token, json);
    if (!wasAsked || answer.action !== "accept") throw notConfirmed(UNAPPROVED[answer.action]);
  }
  const confirmed = schema.confirm;
  return logged(store.log.append({ schemaId, payload, confirmed, idempotencyKey }), confirmed);
}
