import { accept } from "../echo/accept.ts";
import { SCHEMALESS } from "../echo/catalog.ts";
import { acceptedJson, invalid, Refusal } from "../echo/errors.ts";
import { printable } from "../echo/printable.ts";
import { isProbeName } from "../echo/probe.ts";
import { standingAfter } from "../echo/state.ts";
import { catalog } from "../platform/catalog.ts";
import { passingError, timeOfMark } from "../platform/retry.ts";
import type { Answer, Channel, Decision, EchoMessage } from "./echo-request.ts";
import { standingOf, statusIn } from "./standing.ts";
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

/** The first `seq` that an earlier try of the call can have got. */
export const firstSeqFor = ({ reader }: Store, mark: string): number =>
  reader.seqAt(timeOfMark(mark) - CLOCK_SLACK_MS);

/**
 * Verdict, confirmation, log. It throws refusals. It never awaits, so that no other call can come
 * between a check and the append.
 */
export function admit(
  store: Store,
  request: EchoMessage & Channel,
  isForWebhook: boolean,
): Decision {
  const { schemaId, idempotencyKey, answer, attempt } = request;
  // `doctor` must work on a server that has turned `__schemaless__` off.
  const schema = isProbeName(store.record.name) ? SCHEMALESS : catalog.get(schemaId);
  const { payload, decoded } = accept(schema, request.source, request.carriesWideNumbers);

  const earlier = idempotencyKey === undefined ? undefined : store.log.withKey(idempotencyKey);
  if (earlier?.schema_id === schemaId && earlier.payload === payload.text) {
    return { logged: earlier, wasDecoded: decoded };
  }
  if (earlier) {
    throw invalid(
      `This idempotency key was used for another message (seq ${earlier.seq}). Give each message its own key.`,
      { reason: "key_reused" },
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
      const lack = isPlainHttp(request)
        ? "a plain HTTP request cannot ask for one"
        : "this client does not support MCP elicitation";
      throw notConfirmed(`Schema '${schemaId}' needs a person's confirmation, and ${lack}`);
    }
    const json = acceptedJson(schemaId, payload.text);
    if (!answer) {
      const message = `Send this '${schemaId}' message?\n\n${printable(payload.text)}`;
      return { question: { token: store.questions.open(json), message } };
    }
    const wasAsked = store.questions.close(answer.token, json);
    if (!wasAsked || answer.action !== "accept") throw notConfirmed(UNAPPROVED[answer.action]);
  }
  const { confirm: confirmed } = schema;
  const status = statusIn(schemaId, payload.text);
  const seq = store.log.append({
    schemaId,
    payload,
    confirmed,
    idempotencyKey,
    mark: attempt?.mark,
    isForWebhook,
    standing: standingAfter(standingOf(store), status, store.log.end.seq + 1),
  });
  const row = { seq, schema_id: schemaId, payload: payload.text, confirmed: Number(confirmed) };
  return { logged: row, wasDecoded: decoded };
}

const isPlainHttp = ({ via }: Channel) => via?.transport === "api";

function hasEnded(request: EchoMessage & Channel): Refusal {
  let advice =
    "You cannot choose another session, so do not send this again: say in your answer that it was not sent. The program that chose the session can reopen it, or use a new session name.";
  if (request.mayRename) advice = "Send this one again with a new session_name.";
  if (isPlainHttp(request)) advice = "Reopen it, or use a new session name.";
  return invalid(`This session has ended, and takes no more messages. ${advice}`, {
    reason: "session_ended",
  });
}
