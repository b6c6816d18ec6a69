/** `tail-to-end` is a tail that stops when the session has ended. */
type Kind = "replies" | "tail" | "tail-to-end";

export const TICKET_HEADER = "Echo-Ticket";

/**
 * The WebSockets to the Workers that hold this session's SSE streams. They hibernate, so an idle
 * stream does not keep the object awake.
 */
export class Sockets {
  readonly #ctx: DurableObjectState;
  readonly #tickets = new Map<string, { kind: Kind; onAccept?: () => void }>();

  constructor(ctx: DurableObjectState) {
    this.#ctx = ctx;
  }

  /** A socket needs `fetch`, which a host Worker's agent routing may expose; a ticket needs RPC. */
  ticket(kind: Kind, onAccept?: () => void): string {
    const ticket = crypto.randomUUID();
    this.#tickets.set(ticket, { kind, onAccept });
    return ticket;
  }

  accept(request: Request): Response {
    const ticket = request.headers.get(TICKET_HEADER) ?? "";
    const promised = this.#tickets.get(ticket);
    if (!promised) return new Response("Not found", { status: 404 });
    this.#tickets.delete(ticket);
    promised.onAccept?.();
    const { 0: client, 1: server } = new WebSocketPair();
    this.#ctx.acceptWebSocket(server, [promised.kind]);
    return new Response(null, { status: 101, webSocket: client });
  }

  kindOf(socket: WebSocket): string | undefined {
    return this.#ctx.getTags(socket)[0];
  }

  open(kind?: Kind): WebSocket[] {
    return this.#ctx.getWebSockets(kind).filter(({ readyState }) => readyState === WebSocket.OPEN);
  }

  /** A ticket must not open a later log. */
  closeAll(): void {
    this.#tickets.clear();
    for (const socket of this.open()) socket.close(1000);
  }
}
