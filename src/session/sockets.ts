import { messageJson } from "./records.ts";
import type { Session } from "./session.ts";

type Kind = "replies" | "tail";

export const TICKET_HEADER = "Echo-Ticket";

/** How many characters of replies may be on their way before further messages wait. */
const MAX_UNREAD = 8_000_000;
const ROOM_WAIT_MS = 20_000;

const TAIL_PAGE = { limit: 500, maxBytes: 512 * 1024 };

/**
 * The WebSockets to the Workers that hold this session's SSE streams. They hibernate, so an idle
 * stream does not keep the object awake.
 */
export class Sockets {
  readonly #ctx: DurableObjectState;
  readonly #tickets = new Map<string, Kind>();
  #unread = 0;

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
    if (kind === "replies") {
      this.close(kind);
      this.#unread = 0;
    }
    const { 0: client, 1: server } = new WebSocketPair();
    this.#ctx.acceptWebSocket(server, [kind]);
    return new Response(null, { status: 101, webSocket: client });
  }

  get hasReplyStream(): boolean {
    return this.#open("replies").length > 0;
  }

  reply(text: string): void {
    this.#unread += text.length;
    for (const socket of this.#open("replies")) socket.send(text);
  }

  /** Tells whether the client caught up with its replies in time. */
  async roomForReplies(): Promise<boolean> {
    const deadline = Date.now() + ROOM_WAIT_MS;
    while (this.#unread > MAX_UNREAD && Date.now() < deadline) await scheduler.wait(20);
    return this.#unread <= MAX_UNREAD;
  }

  /** A tail sends the last `seq` that it has; a reply stream, how much more its client has read. */
  async receive(socket: WebSocket, session: Session, number: number): Promise<void> {
    if (this.#ctx.getTags(socket)[0] === "tail") await this.#feed(socket, session, number);
    else this.#unread = Math.max(0, this.#unread - number);
  }

  /**
   * A tail asks for what follows `after`, and gets one answer as soon as there is any. It asks
   * again when its reader has caught up, so a slow reader holds nothing in memory.
   */
  async #feed(socket: WebSocket, session: Session, after: number): Promise<void> {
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
      if (typeof after === "number") await this.#feed(socket, session, after);
    }
  }

  close(kind?: Kind): void {
    for (const socket of this.#open(kind)) socket.close(1000);
  }

  #open(kind: Kind | undefined): WebSocket[] {
    return this.#ctx.getWebSockets(kind).filter(({ readyState }) => readyState === WebSocket.OPEN);
  }
}
