import { shownDetails } from "../contract/summary.ts";
import { checkedTerms } from "../echo/labels.ts";
import { logEvent } from "../platform/server-log.ts";
import { callSession } from "../session/calls.ts";
import { openNamed } from "../session/named-sessions.ts";
import { addressOf, ask, readerOf, summaryOf } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const openSession: Handler<"openSession"> = async ({ env, principal }, { body }) => {
  const named = { user: principal.user, name: body.name };
  const terms = checkedTerms(body);
  return shownDetails(await openNamed(env, named, { reopen: body.reopen, terms }));
};

export const getSession: Handler<"getSession"> = async (visit, { id }) =>
  shownDetails(await ask(visit, id, (stub, reader) => stub.details(reader)));

export const deleteSession: Handler<"deleteSession"> = async (visit, { id }) => {
  const { created_at } = await summaryOf(visit, id);
  // A retry finds nothing if the first try did its work, and must spare a later log of that name.
  const reader = readerOf(visit, { created_at });
  await callSession(visit.env, addressOf(id), (stub) => stub.erase(reader));
  logEvent("info", "session_erased", { session: id, by: visit.principal.user });
};

export const endSession: Handler<"endSession"> = async (visit, { id }) => {
  await ask(visit, id, (stub, reader) => stub.endLog(reader));
};
