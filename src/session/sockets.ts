import { messageJson } from "./records.ts";
import type { Session } from "./session.ts";

type Kind = "replies" | "tail";

export const TICKET_HEADER = "Echo-Ticket";

const TAIL_PAGE = { limit: 500, maxBytes: 512 * 1024 };

/**
 * The WebSockets to the Workers that hold this session's SSE streams. They hibernate, so an idle
 * stream does not keep the object awake.
 */
export class Sockets {
  readonly #ctx: DurableObjectState;
  readonly #tickets = new Map<string, Kind>();

  constructor(ctx: DurableObjectState) {
    this.#ctx = ctx;
  }

  /** A socket needs `fetch`, which a host Worker's agent routing may expose; a ticket needs RPC. */
  ticket(kind: Kind): string {
    const ticket = crypto.randomUUID();
    this.#tickets.set(ticket, kind);
    return ticket;
  }

  accept(request: Request): Response {
    const ticket = request.headers.get(TICKET_HEADER) ?? "";
    const kind = this.#tickets.get(ticket);
    if (!kind) return new Response("Not found", { status: 404 });
    this.#tickets.delete(ticket);
    // A client that reconnects takes over from its lost stream.
    if (kind === "replies") this.close(kind);
    const { 0: client, 1: server } = new WebSocketPair();
    this.#ctx.acceptWebSocket(server, [kind]);
    return new Response(null, { status: 101, webSocket: client });
  }

  get hasReplyStream(): boolean {
    return this.#open("replies").length > 0;
  }

  reply(text: string): void {
    for (const socket of this.#open("replies")) socket.send(text);
  }

  /**
   * A tail asks for what follows `after`, and gets one answer as soon as there is any. It asks
   * again when its reader has caught up, so a slow reader holds nothing in memory.
   */
  async feed(socket: WebSocket, session: Session, after: number): Promise<void> {
    const waits = after >= session.store.log.end.seq;
    socket.serializeAttachment(waits ? after : null);
    if (waits) return;
    const { messages } = await session.messages({ after, ...TAIL_PAGE });
    if (socket.readyState !== WebSocket.OPEN) return;
    socket.send(messages.map(messageJson).join("\n"));
  }

  async feedWaiting(session: Session): Promise<void> {
    for (const socket of this.#open("tail")) {
      const after: unknown = socket.deserializeAttachment();
      if (typeof after === "number") await this.feed(socket, session, after);
    }
  }

  close(kind?: Kind): void {
    for (const socket of this.#open(kind)) socket.close(1000);
  }

  #open(kind: Kind | undefined): WebSocket[] {
    return this.#ctx.getWebSockets(kind).filter(({ readyState }) => readyState === WebSocket.OPEN);
  }
}
