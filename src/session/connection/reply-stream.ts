import type { Sockets } from "../../platform/sockets.ts";
import type { Posted } from "../calls.ts";

/** How many characters of replies may be on their way before further messages wait. */
const MAX_UNREAD = 8_000_000;
const ROOM_WAIT_MS = 20_000;
/** After this object is reset, the Worker that holds the stream connects to it again. */
const RETURN_WAIT_MS = 1500;
const REMEMBERED_POSTS = 1000;

/** The way back to a legacy SSE client. */
export class ReplyStream {
  readonly #sockets: Sockets;
  readonly #posts = new Map<string, Promise<Posted>>();
  #unread = 0;

  constructor(sockets: Sockets) {
    this.#sockets = sockets;
  }

  /** A client that reconnects takes over from its lost stream. */
  ticket(): string {
    return this.#sockets.ticket("replies", () => {
      for (const socket of this.#sockets.open("replies")) socket.close(1000);
      this.#unread = 0;
      this.#posts.clear();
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

  /** Waits for a stream that has room. Without one, a message would be logged and never answered. */
  async isReady(): Promise<boolean> {
    const start = Date.now();
    while (!this.isOpen || this.#unread > MAX_UNREAD) {
      if (Date.now() - start >= (this.isOpen ? ROOM_WAIT_MS : RETURN_WAIT_MS)) return false;
      await scheduler.wait(20);
    }
    return true;
  }

  /** A retry of a POST whose replies have gone out on this stream must not send them again. */
  once(mark: string | undefined, receive: () => Promise<Posted>): Promise<Posted> {
    if (mark === undefined) return receive();
    const posted = this.#posts.get(mark) ?? receive();
    this.#posts.set(mark, posted);
    posted.catch(() => this.#posts.delete(mark));
    const [oldest = ""] = this.#posts.keys();
    if (this.#posts.size > REMEMBERED_POSTS) this.#posts.delete(oldest);
    return posted;
  }
}
