import type * as z from "zod";
import type { Message } from "../contract/message.ts";
import { checked, faultIn, importBody, readMessage, type savedSession } from "../contract/saved.ts";
import { SHARED_USER, type Summary } from "../contract/summary.ts";
import { Refusal } from "../echo/errors.ts";
import { elementTexts, spanAt } from "../echo/json-text.ts";
import { LIMITS } from "../echo/limits.ts";
import type { ImportPart } from "../log/import.ts";
import {
  type Address,
  addressOfObject,
  namedAddress,
  parseId,
  rpcServerName,
} from "../platform/address.ts";
import { roomToSweep } from "../platform/local-host.ts";
import { newMark } from "../platform/retry.ts";
import { isRpcConnection } from "../platform/rpc-names.ts";
import { logEvent } from "../platform/server-log.ts";
import { ask, unlessRefused } from "./ask.ts";
import type { Handler } from "./handler.ts";
import { objectText } from "./input.ts";

/** The most that a body has beside its messages. */
const HEAD_LENGTH = 64 * 1024;

/** One part of a saved log. All that can be checked without the session is checked here. */
export const importMessages: Handler<"importMessages"> = async (visit, { id, request }) => {
  const address = parseId(id);
  if (!address || addressOfObject(address.objectName)?.id !== id) {
    throw faultIn("The session", "its id is not one that a server has made");
  }
  const part = partOf(await objectText(request), address);
  await roomToSweep(visit.env, address.objectName);
  const step = unlessRefused(await ask(visit, id, (stub, reader) => stub.importPart(reader, part)));
  if (step.status === "imported") {
    const { user, message_count: count } = part.session;
    logEvent("info", "session_imported", { session: id, by: visit.principal.user, user, count });
  }
  return step;
};

function partOf(body: string, address: Address): ImportPart {
  const [start, end] = spanAt(body, ["messages"]) ?? [];
  const head = `${body.slice(0, start)}[]${body.slice(end)}`;
  if (start === undefined || body[start] !== "[" || head.length > HEAD_LENGTH) {
    throw faultIn("The body", "it must be a JSON object with a session and an array of messages");
  }
  const given = checked(importBody.strict(), JSON.parse(head), "The body");
  const session = summaryIn(given.session, address);
  const after_time = given.after_time === undefined ? undefined : Date.parse(given.after_time);

  const texts = elementTexts(body.slice(start, end), LIMITS.importMessages + 1);
  if (texts.length > LIMITS.importMessages) {
    const why = `A part is over the limit of ${LIMITS.importMessages} messages.`;
    throw new Refusal("LIMIT_EXCEEDED", why);
  }
  const messages: Message[] = [];
  for (const [at, text] of texts.entries()) {
    messages.push(readMessage(text, `messages.${at}`, messages.at(-1)));
  }
  const part = { session, messages, after_time, mark: newMark() };
  assertFits(part, address);
  return part;
}

function summaryIn(saved: z.output<typeof savedSession>, address: Address): ImportPart["session"] {
  const orNull = (time: string | null) => (time === null ? null : Date.parse(time));
  const session = {
    ...saved,
    user: saved.user.toWellFormed(),
    client: saved.client?.toWellFormed() ?? null,
    name: saved.name?.toWellFormed() ?? null,
    created_at: Date.parse(saved.created_at),
    last_message_at: orNull(saved.last_message_at),
    last_activity_at: Date.parse(saved.last_activity_at),
    ended_at: orNull(saved.ended_at),
    reopened_at: orNull(saved.reopened_at ?? null),
  };
  if (session.id !== address.id) throw faultIn("The session", "its id is not the one in the URL");
  if (!isAt(session, address)) {
    throw faultIn("The session", "its id is not that of its user, name and transport");
  }
  return session;
}

/** A name's id is made of it and its user, whose next echo would otherwise meet another's log. */
function isAt({ user, name, transport }: Summary, address: Address): boolean {
  if ((transport === "rpc") !== (address.transport === "rpc")) return false;
  if (isRpcConnection(address.objectName)) return name === rpcServerName(address.objectName);
  if (name === null) return transport === address.transport && transport !== "rpc";
  // The id was made before a lone surrogate became this character.
  const isAltered =
    name.includes("\ufffd") && address.id.startsWith(transport === "rpc" ? "r" : "n");
  return isAltered || namedAddress(user, name, transport).id === address.id;
}

function assertFits({ session, messages, after_time }: ImportPart, address: Address): void {
  const [first] = messages;
  const { seq = 0, time = null } = messages.at(-1) ?? {};
  const { message_count, last_message_at } = session;
  const isWithin = seq > 0 && seq < message_count && Number(time) <= Number(last_message_at);
  if (!isWithin && (seq !== message_count || time !== last_message_at)) {
    throw faultIn(
      "The messages",
      "they do not fit the session's message_count and last_message_at",
    );
  }
  if (first && first.seq > 1 && (after_time === undefined || after_time > first.time)) {
    throw faultIn("The body", `after_time must be the time of message ${first.seq - 1}`);
  }
  // Only an RPC connection can have had several users.
  const mayShare = isRpcConnection(address.objectName);
  const stray = messages.find(
    ({ user }) =>
      user !== session.user && !(mayShare && [user, session.user].includes(SHARED_USER)),
  );
  if (stray) throw faultIn(`Message ${stray.seq}`, "its user is not the session's");
}
