import { messageJson } from "../contract/message.ts";
import type { Sockets } from "../platform/sockets.ts";
import type { Session } from "./session.ts";

const PAGE = { limit: 500, maxBytes: 512 * 1024 };

/** Starts the frame that says that the session has ended. Its summary follows, as JSON. */
export const END_FRAME = "end ";

/**
 * A tail asks for what follows a `seq`, and gets one answer as soon as there is any. It asks
 * again when its reader has caught up, so a slow reader holds nothing in memory.
 */
export class Tails {
  readonly #sockets: Sockets;

  constructor(sockets: Sockets) {
    this.#sockets = sockets;
  }

  ticket(stopsAtEnd: boolean): string {
    return this.#sockets.ticket(stopsAtEnd ? "tail-to-end" : "tail");
  }

  /** `pages` lets the tails that are at the same place share one read. */
  async feed(socket: WebSocket, session: Session, after: number, pages = new Map<number, Page>()) {
    const isCaughtUp = after >= session.store.log.end.seq;
    const ends = isCaughtUp && session.hasEnded && this.#sockets.kindOf(socket) === "tail-to-end";
    socket.serializeAttachment(isCaughtUp && !ends ? after : null);
    if (ends) socket.send(END_FRAME + JSON.stringify(session.summary));
    if (isCaughtUp) return;
    const page = pages.get(after) ?? linesAfter(session, after);
    pages.set(after, page);
    const lines = await page;
    if (socket.readyState === WebSocket.OPEN) socket.send(lines);
  }

  async feedWaiting(session: Session): Promise<void> {
    const pages = new Map<number, Page>();
    for (const socket of this.#sockets.open()) {
      const after: unknown = socket.deserializeAttachment();
      if (typeof after === "number") await this.feed(socket, session, after, pages);
    }
  }
}

type Page = Promise<string>;

async function linesAfter(session: Session, after: number): Page {
  const { messages } = await session.messages({ after, ...PAGE });
  return messages.map(messageJson).join("\n");
}
