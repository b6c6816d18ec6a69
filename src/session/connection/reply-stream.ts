import type { Sockets } from "../sockets.ts";

/** How many characters of replies may be on their way before further messages wait. */
const MAX_UNREAD = 8_000_000;
const ROOM_WAIT_MS = 20_000;

/** The way back to a legacy SSE client. */
export class ReplyStream {
  readonly #sockets: Sockets;
  #unread = 0;

  constructor(sockets: Sockets) {
    this.#sockets = sockets;
  }

  /** A client that reconnects takes over from its lost stream. */
  ticket(): string {
    return this.#sockets.ticket("replies", () => {
      for (const socket of this.#sockets.open("replies")) socket.close(1000);
      this.#unread = 0;
    });
  }

  get isOpen(): boolean {
    return this.#sockets.open("replies").length > 0;
  }

  send(text: string): void {
    this.#unread += text.length;
    for (const socket of this.#sockets.open("replies")) socket.send(text);
  }

  /** The Worker says how much more its client has read. */
  wasRead(characters: number): void {
    this.#unread = Math.max(0, this.#unread - characters);
  }

  /** Tells whether the client caught up with its replies in time. */
  async hasRoom(): Promise<boolean> {
    const deadline = Date.now() + ROOM_WAIT_MS;
    while (this.#unread > MAX_UNREAD && Date.now() < deadline) await scheduler.wait(20);
    return this.#unread <= MAX_UNREAD;
  }
}
