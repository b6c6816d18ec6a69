import type { MessageRow } from "../contract/message.ts";
import { accept } from "../echo/accept.ts";
import { Refusal } from "../echo/errors.ts";
import { printable } from "../echo/printable.ts";
import { META } from "../mcp/meta.ts";
import { catalog } from "../platform/catalog.ts";
import { passingError, timeOfMark } from "../platform/retry.ts";
import type { Answer, Channel, EchoMessage, Outcome } from "./echo-request.ts";
import type { Store } from "./store/store.ts";

/** Far more than the clocks of two machines differ by. */
const CLOCK_SLACK_MS = 10_000;

const UNAPPROVED: Record<Answer["action"], string> = {
  accept: "The approval is not for this message, was used already, or has expired",
  decline: "The confirmation was declined, by the person or by the client without asking one",
  cancel: "The confirmation was cancelled",
  timeout: "No answer to the confirmation came in time",
  unsupported: "The client could not put the question to a person",
};

const resultJson = (schemaId: string, payload: string) =>
  `{"ok":true,"schema_id":${JSON.stringify(schemaId)},"payload":${payload}}`;

export const loggedResult = (
  sessionId: string,
  { seq, schema_id, payload, confirmed }: Omit<MessageRow, "time">,
  wasDecoded: boolean,
): Outcome => ({
  json: resultJson(schema_id, payload),
  meta: {
    [META.session]: sessionId,
    [META.seq]: seq,
    ...(wasDecoded && { [META.decoded]: true }),
    ...(confirmed === 1 && { [META.confirmed]: true }),
  },
});

/** The first `seq` that an earlier try of the call can have got. */
export const firstSeqFor = ({ reader }: Store, mark: string): number =>
  reader.seqAt(timeOfMark(mark) - CLOCK_SLACK_MS);

/**
 * The end of every transport's `echo`: verdict, confirmation, log. It throws refusals. It never
 * awaits, so that no other call can come between a check and the append.
 */
export function emit(
  store: Store,
  sessionId: string,
  request: EchoMessage & Channel,
  isForWebhook: boolean,
): Outcome {
  const { schemaId, idempotencyKey, answer, attempt } = request;
  const schema = catalog.get(schemaId);
  const { payload, decoded } = accept(schema, request.source, request.carriesWideNumbers);

  const earlier = idempotencyKey === undefined ? undefined : store.log.withKey(idempotencyKey);
  if (earlier?.schema_id === schemaId && earlier.payload === payload.text) {
    return loggedResult(sessionId, earlier, decoded);
  }
  if (earlier) {
    throw new Refusal(
      "INVALID_REQUEST",
      `This idempotency key was used for another message (seq ${earlier.seq}). Give each message its own key.`,
    );
  }
  if (
    attempt?.isRetry &&
    idempotencyKey === undefined &&
    store.log.hasUnmarked(schemaId, payload.text, firstSeqFor(store, attempt.mark))
  ) {
    throw passingError("The release before a deploy may have served the first try.", "retryable");
  }

  if (store.record.ended_at !== null) throw hasEnded(request);
  store.log.assertRoomFor(payload);
  if (schema.confirm) {
    const notConfirmed = (why: string) =>
      new Refusal("NOT_CONFIRMED", `${why}. Nothing was logged.`, { schema_id: schemaId });
    if (!request.canAsk) {
      throw notConfirmed(
        `Schema '${schemaId}' needs a person's confirmation, and this client does not support MCP elicitation`,
      );
    }
    const json = resultJson(schemaId, payload.text);
    if (!answer) {
      const message = `Send this '${schemaId}' message?\n\n${printable(payload.text)}`;
      return { question: { token: store.questions.open(json), message } };
    }
    const wasAsked = store.questions.close(answer.token, json);
    if (!wasAsked || answer.action !== "accept") throw notConfirmed(UNAPPROVED[answer.action]);
  }
  const { confirm: confirmed } = schema;
  const seq = store.log.append({
    schemaId,
    payload,
    confirmed,
    idempotencyKey,
    mark: attempt?.mark,
    isForWebhook,
  });
  const row = { seq, schema_id: schemaId, payload: payload.text, confirmed: Number(confirmed) };
  return loggedResult(sessionId, row, decoded);
}

function hasEnded({ mayRename }: EchoMessage): Refusal {
  const advice = mayRename
    ? "Send this one again with a new session_name."
    : "You cannot choose another session, so do not send this again: say in your answer that it was not sent. The program that chose the session can reopen it, or use a new session name.";
  return new Refusal(
    "INVALID_REQUEST",
    `This session has ended, and takes no more messages. ${advice}`,
  );
}
