import type { Visit } from "../auth/principal.ts";
import { ProtocolFault } from "../mcp/json-rpc.ts";
import { OPTION_NAMES, readOptions } from "../mcp/options.ts";
import { type Address, newAddress } from "../platform/address.ts";
import { catalog } from "../platform/catalog.ts";
import { failureResponse, singleHeader } from "../platform/http.ts";
import { echoFailureOf } from "../platform/server-log.ts";
import { sseEvent } from "../platform/sse.ts";
import { callSession, postTo } from "../session/calls.ts";
import { failedPost } from "../session/connection/http-entrance.ts";
import { admitNewSession } from "../session/named-sessions.ts";
import { relayStream } from "./relay.ts";
import {
  addressOn,
  nameInHeader,
  noSuchSession,
  optionsOf,
  postedResponse,
  readMessageText,
} from "./requests.ts";

/** The session hears how much its client has read, in steps of this many characters. */
const REPORT_EVERY = 1_000_000;

/** `GET /sse`: a new session's stream, or the caller's own session's again. */
export async function openSseStream(request: Request, visit: Visit): Promise<Response> {
  const query = new URL(request.url).searchParams;
  const options = optionsToPassOn(query, request);
  const asked = query.get("sessionId");
  if (asked !== null) return orNotFound(await attach(addressOn("sse", asked), options, visit));

  // An EventSource gives up for good on a 404, so one whose session is gone gets a new session.
  const last = addressOn("sse", singleHeader(request, "Last-Event-ID") ?? "");
  const resumed = await attach(last, options, visit);
  if (resumed) return resumed;

  const { env, principal } = visit;
  await admitNewSession(env, principal.user);
  const address = newAddress("sse");
  await callSession(env, address, (stub) => stub.open({ user: principal.user }));
  return orNotFound(await attach(address, options, visit));
}

/** `POST /sse/message`. The reply goes out on the stream. */
export async function postSseMessage(request: Request, visit: Visit): Promise<Response> {
  const text = await readMessageText(request);
  const options = optionsOf(request, visit);
  const address = addressOn("sse", new URL(request.url).searchParams.get("sessionId") ?? "");
  if (!address) throw noSuchSession();
  try {
    return postedResponse(
      await postTo(visit.env, address, visit.principal.user, text, true, options),
    );
  } catch (error) {
    if (error instanceof ProtocolFault) throw error;
    // The stream is fed by the session, so only this response can carry the failure.
    const failure = echoFailureOf(error, { session: address.id });
    const { body } = failedPost(text, failure);
    return body ? new Response(body, failureResponse(failure)) : failureResponse(failure);
  }
}

/** The client posts to the URL that the stream gives it, so that URL carries the options. */
function optionsToPassOn(query: URLSearchParams, request: Request): string {
  readOptions(query, catalog);
  const options = new URLSearchParams([...query].filter(([name]) => OPTION_NAMES.includes(name)));
  const name = nameInHeader(request);
  if (name !== undefined) options.set("session_name", name);
  readOptions(options, catalog);
  return options.size > 0 ? `&${options}` : "";
}

// Every event's id is the session's, which a reconnecting client sends back as Last-Event-ID.
function attach(address: Address | undefined, options: string, visit: Visit) {
  if (!address) return undefined;
  const { id } = address;
  let read = 0;
  return relayStream(visit, address, {
    ticket: (stub) => stub.replyTicket(visit.principal.user),
    // Its client is waiting for replies, and may not connect again by itself.
    outlivesResets: true,
    onOpen: (relay) =>
      relay.write(sseEvent(`/sse/message?sessionId=${id}${options}`, { event: "endpoint", id })),
    async onMessage(text, relay) {
      await relay.write(sseEvent(text, { event: "message", id }));
      read += text.length;
      if (read < REPORT_EVERY) return;
      relay.send(`${read}`);
      read = 0;
    },
  });
}

function orNotFound(response: Response | undefined): Response {
  if (!response) throw noSuchSession();
  return response;
}
