import { issuerOf } from "../auth/read-tokens.ts";
import { isoTime } from "../contract/message.ts";
import { shownDetails } from "../contract/summary.ts";
import { namedAddress } from "../platform/address.ts";
import { logEvent } from "../platform/server-log.ts";
import { callSession } from "../session/calls.ts";
import { callOrOpen } from "../session/named-sessions.ts";
import { addressOf, ask, readerOf, summaryOf, unlessRefused } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const openSession: Handler<"openSession"> = async (visit, { body: { name, reopen } }) => {
  const { user } = visit.principal;
  const address = namedAddress(user, name, "stateless-http");
  const details = await callOrOpen(visit.env, address, { user, name }, async (stub) => {
    if (reopen) await stub.reopen(user);
    // This counts as a use, which keeps an empty session for another day.
    await stub.isOpenTo(user);
    return stub.details(readerOf(visit));
  });
  return shownDetails(details);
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

export const issueReadToken: Handler<"issueReadToken"> = async (visit, { id, body }) => {
  const { ttl_seconds } = body;
  const issued = await ask(visit, id, (stub, reader) =>
    stub.issueReadToken(reader, issuerOf(visit.principal), ttl_seconds),
  ).then(unlessRefused);
  logEvent("info", "read_token_issued", { session: id, by: visit.principal.user, ttl_seconds });
  return { ...issued, expires_at: isoTime(Number(issued.expires_at)) };
};
