import { DEFAULT_TOKEN_SECONDS } from "../../contract/inputs.ts";
import { messageJson } from "../../contract/message.ts";
import { isoOrNull, shownDetails } from "../../contract/summary.ts";
import { invalid } from "../../echo/errors.ts";
import { shortText, wholeNumber } from "../../echo/given.ts";
import { checkedTerms } from "../../echo/labels.ts";
import { LIMITS } from "../../echo/limits.ts";
import type { Answer, EchoMessage } from "../../log/echo-request.ts";
import { assertRoomFor } from "../../log/job.ts";
import type { Lifetime } from "../../log/lifetime.ts";
import { RPC_ISSUER, watchUrl } from "../../log/read-token.ts";
import type { Session } from "../../log/session.ts";
import { type EchoReply, replyOf } from "../../mcp/tool-result.ts";
import { namedAddress, rpcServerName } from "../../platform/address.ts";
import { type Attempt, newMark } from "../../platform/retry.ts";
import { isRpcConnection } from "../../platform/rpc-names.ts";

// How `echoSession` reaches a log: through the binding, with no MCP. Its callers may run any
// release, so only add to these shapes. Answers are JSON text, in the forms of the log API.

const PAGE_BYTES = 4 * 1024 * 1024;

export interface DirectCaller {
  user: string;
  /** None for the session of an `echoEmitter`. */
  name?: string;
  labels?: unknown;
  silent_after?: unknown;
}

export interface DirectQuery {
  after?: number;
  limit?: number;
  schema_id?: string;
}

export type DirectCall =
  | { action: "open"; reopen?: boolean; attempt?: Attempt }
  | { action: "emit"; message: EchoMessage; canAsk: boolean; answer?: Answer; attempt?: Attempt }
  | { action: "messages"; query: DirectQuery }
  | { action: "read-token"; ttl_seconds?: number }
  | { action: "lasting-token" }
  | { action: "stop-tokens" }
  | { action: "end" };

export async function serveDirect(
  lifetime: Lifetime,
  caller: DirectCaller,
  call: DirectCall,
): Promise<EchoReply> {
  const user = (shortText(caller.user, "user") ?? "").toWellFormed();
  const name = shortText(caller.name, "A session name");
  const { objectName } = lifetime.address;
  const isMeant =
    name === undefined
      ? isRpcConnection(objectName)
      : namedAddress(user, name, "rpc").objectName === objectName;
  if (!user || !isMeant) throw invalid("Give a user and a session name.");

  // Reading a log that is not there makes none.
  if (call.action === "messages") return { json: await page(lifetime.live, call.query) };
  const terms = checkedTerms(caller);
  const runMark =
    call.action === "open" && call.reopen ? (call.attempt?.mark ?? newMark()) : undefined;
  const opening = { user, name: name ?? rpcServerName(objectName), terms, runMark };
  const session = await lifetime.open(opening);
  session.seen();
  switch (call.action) {
    case "open":
      await lifetime.arrange(session, terms, runMark);
      return { json: JSON.stringify(shownDetails(await session.details())) };
    case "emit": {
      const { message, canAsk, answer, attempt } = call;
      const idempotencyKey = shortText(message.idempotencyKey, "An idempotency key");
      const channel = { carriesWideNumbers: false, canAsk, answer, attempt, terms };
      assertRoomFor(session.store, terms);
      const decision = await lifetime.submit(session, { ...message, idempotencyKey, ...channel });
      return replyOf(session.address.id, decision);
    }
    case "read-token": {
      const seconds = wholeNumber(call.ttl_seconds, "ttlSeconds", 1, LIMITS.readTokenSeconds);
      return tokenOf(session, seconds ?? DEFAULT_TOKEN_SECONDS);
    }
    case "lasting-token":
      return tokenOf(session, Infinity);
    case "stop-tokens":
      lifetime.stopReadTokens(session);
      return { json: "null" };
    case "end":
      await lifetime.end(session);
      return { json: "null" };
    default:
      throw invalid("This server does not know that call. Deploy a newer release.");
  }
}

function tokenOf(session: Session, seconds: number): EchoReply {
  const { id } = session.address;
  const { token, expires_at } = session.issueReadToken(RPC_ISSUER, seconds);
  // A call through the binding has no address of its own.
  const url = watchUrl(session.settings.publicUrl ?? "", id, token);
  return { json: JSON.stringify({ session: id, token, expires_at: isoOrNull(expires_at), url }) };
}

async function page(session: Session | undefined, query: DirectQuery): Promise<string> {
  const after = wholeNumber(query.after, "after", 0);
  const limit = wholeNumber(query.limit, "limit", 1, 1000) ?? 100;
  const schema_id = query.schema_id?.toString();
  const found = await session?.messages({ after, limit, schema_id, maxBytes: PAGE_BYTES });
  const next = found?.more ? found.messages.at(-1)?.seq : null;
  return `{"messages":[${found?.messages.map(messageJson) ?? ""}],"next_after":${next}}`;
}
