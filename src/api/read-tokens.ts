import { issuerOf } from "../auth/read-tokens.ts";
import { DEFAULT_TOKEN_SECONDS } from "../contract/inputs.ts";
import { isoOrNull } from "../contract/summary.ts";
import { Refusal } from "../echo/errors.ts";
import { watchUrl } from "../log/read-token.ts";
import { logEvent } from "../platform/server-log.ts";
import { ask, unlessRefused } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const issueReadToken: Handler<"issueReadToken"> = async (visit, { id, body }) => {
  if (body.lasting && body.ttl_seconds !== undefined) {
    throw new Refusal("INVALID_REQUEST", "Give lasting or ttl_seconds, and not both.");
  }
  const ttl_seconds = body.lasting ? null : (body.ttl_seconds ?? DEFAULT_TOKEN_SECONDS);
  const issuer = issuerOf(visit.principal);
  const { token, expires_at } = await ask(visit, id, (stub, reader) =>
    ttl_seconds === null
      ? stub.issueLastingToken(reader, issuer)
      : stub.issueReadToken(reader, issuer, ttl_seconds),
  ).then(unlessRefused);
  logEvent("info", "read_token_issued", { session: id, by: visit.principal.user, ttl_seconds });
  return { token, expires_at: isoOrNull(expires_at), url: watchUrl(visit.origin, id, token) };
};

export const stopReadTokens: Handler<"stopReadTokens"> = async (visit, { id }) => {
  await ask(visit, id, (stub, reader) => stub.stopReadTokens(reader));
  logEvent("info", "read_tokens_stopped", { session: id, by: visit.principal.user });
};
