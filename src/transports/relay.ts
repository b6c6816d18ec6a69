import type { Visit } from "../auth/principal.ts";
import type { Address } from "../platform/address.ts";
import { passingError } from "../platform/retry.ts";
import { TICKET_HEADER } from "../platform/sockets.ts";
import { sseResponse } from "../platform/sse.ts";
import { callSession, type SessionStub } from "../session/calls.ts";

/** The edge cuts an idle stream. The caller's rights are checked as often. */
const HEARTBEAT_MS = 10_000;
/** A reader that is this far behind is cut off, and reconnects. */
const MAX_BACKLOG = 32 * 1024 * 1024;

export interface Relay {
  /** Resolves once the reader has taken the text, or has gone. */
  write(text: string): Promise<void>;
  send(text: string): void;
  /** Ends the stream after what was written, with `last` as its last text. */
  close(last?: string): void;
}

interface Handlers {
  ticket(stub: SessionStub): Promise<string | undefined>;
  onOpen(relay: Relay): Promise<void>;
  onMessage(text: string, relay: Relay): Promise<void>;
  /** The session has dropped the socket. Gives the stream's last text. */
  onDropped?(): Promise<string | undefined>;
  /** Whether to connect again when the session's object is reset, as by a deploy. */
  outlivesResets?: boolean;
  /** The stream ends by itself after so long, with this text. */
  lifetime?: { ms: number; last: string };
}

/**
 * An SSE response fed from a session's WebSocket, or nothing if the session gives no ticket.
 * The Worker holds the stream and its timer, so that the session's object can hibernate.
 */
export async function relayStream(visit: Visit, address: Address, handlers: Handlers) {
  const connect = () => socketTo(visit, address, handlers);
  let socket = await connect();
  if (!socket) return undefined;

  const { readable, writable } = new IdentityTransformStream();
  const writer = writable.getWriter();
  const encoder = new TextEncoder();
  let backlog = 0;
  let isOpen = true;

  function close(last?: string) {
    if (!isOpen) return;
    isOpen = false;
    clearInterval(heartbeat);
    clearTimeout(expiry);
    if (last) writer.write(encoder.encode(last)).catch(() => {});
    writer.close().catch(() => {});
    if (socket?.readyState === WebSocket.OPEN) socket.close(1000);
  }

  const relay: Relay = {
    async write(text) {
      if (backlog > MAX_BACKLOG) close();
      if (!isOpen) return;
      backlog += text.length;
      await writer.write(encoder.encode(text)).catch(() => close());
      backlog -= text.length;
    },
    send(text) {
      if (isOpen && socket?.readyState === WebSocket.OPEN) socket.send(text);
    },
    close,
  };

  const heartbeat = setInterval(async () => {
    if (await visit.stillAllowed().catch(() => false)) await relay.write(": keep-alive\n\n");
    else close();
  }, HEARTBEAT_MS);
  const { lifetime } = handlers;
  const expiry = lifetime && setTimeout(() => close(lifetime.last), lifetime.ms);

  async function dropped(lost: WebSocket, wasReset: boolean) {
    if (!isOpen || lost !== socket) return;
    socket = undefined;
    if (wasReset && handlers.outlivesResets) socket = await connect().catch(() => undefined);
    if (!socket) return close(await handlers.onDropped?.().catch(() => undefined));
    listenTo(socket);
    if (!isOpen) socket.close(1000);
  }

  function listenTo(one: WebSocket) {
    one.accept();
    one.addEventListener("message", ({ data }) => void handlers.onMessage(String(data), relay));
    one.addEventListener("close", ({ code }) => void dropped(one, code !== 1000));
    one.addEventListener("error", () => void dropped(one, true));
  }

  listenTo(socket);
  void handlers.onOpen(relay);
  return sseResponse(readable);
}

const socketTo = ({ env }: Visit, address: Address, handlers: Handlers) =>
  callSession(env, address, async (stub) => {
    const ticket = await handlers.ticket(stub);
    if (ticket === undefined) return undefined;
    const headers = { Upgrade: "websocket", [TICKET_HEADER]: ticket };
    const { webSocket, body } = await stub.fetch("https://session/", { headers });
    if (webSocket) return webSocket;
    // An unread body would keep the object awake for as long as this stream lasts.
    await body?.cancel();
    // Tickets are kept in memory, which a reset between the two calls loses.
    throw passingError("The session has lost its ticket.", "retryable");
  });
