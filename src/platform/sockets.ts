type Kind = "replies" | "tail";

type OnAccept = (socket: WebSocket) => void;

export const TICKET_HEADER = "Echo-Ticket";

/**
 * The WebSockets to the Workers that hold this session's SSE streams. They hibernate, so an idle
 * stream does not keep the object awake.
 */
export class Sockets {
  readonly #ctx: DurableObjectState;
  readonly #tickets = new Map<string, { kind: Kind; onAccept?: OnAccept }>();

  constructor(ctx: DurableObjectState) {
    this.#ctx = ctx;
  }

  /** A socket needs `fetch`, which a host Worker's agent routing may expose; a ticket needs RPC. */
  ticket(kind: Kind, onAccept?: OnAccept): string {
    const ticket = crypto.randomUUID();
    this.#tickets.set(ticket, { kind, onAccept });
    return ticket;
  }

  accept(request: Request): Response {
    const ticket = request.headers.get(TICKET_HEADER) ?? "";
    const promised = this.#tickets.get(ticket);
    if (!promised) return new Response("Not found", { status: 404 });
    this.#tickets.delete(ticket);
    const { 0: client, 1: server } = new WebSocketPair();
    promised.onAccept?.(server);
    this.#ctx.acceptWebSocket(server, [promised.kind]);
    return new Response(null, { status: 101, webSocket: client });
  }

  kindOf(socket: WebSocket): string | undefined {
    return this.#ctx.getTags(socket)[0];
  }

  open(kind?: Kind): WebSocket[] {
    return this.#ctx.getWebSockets(kind).filter(({ readyState }) => readyState === WebSocket.OPEN);
  }

  /** Their tickets go too, which must not open a later log. */
  closeAll(kind?: Kind): void {
    for (const [ticket, promised] of this.#tickets) {
      if (promised.kind === (kind ?? promised.kind)) this.#tickets.delete(ticket);
    }
    for (const socket of this.open(kind)) socket.close(1000);
  }
}
