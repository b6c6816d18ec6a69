import { messageJson } from "../contract/message.ts";
import type { Sockets } from "../platform/sockets.ts";
import type { Session } from "./session.ts";

const PAGE = { limit: 500, maxBytes: 512 * 1024 };

/** Starts the frame that says that the session has ended. Its summary follows, as JSON. */
export const END_FRAME = "end ";
/** Starts the frame that gives the session's summary, as JSON, to a tail that has asked for it. */
export const STATE_FRAME = "state ";

/** What a socket keeps while the object sleeps. */
interface Follower {
  stopsAtEnd: boolean;
  tellsState: boolean;
  /** The last `seq` that it has, while it waits for more. */
  waitsAfter?: number;
  /** The session's version as it was last told. */
  version?: number;
}

/**
 * A tail asks for what follows a `seq`, and gets one answer as soon as there is any. It asks
 * again when its reader has caught up, so a slow reader holds nothing in memory.
 */
export class Tails {
  readonly #sockets: Sockets;

  constructor(sockets: Sockets) {
    this.#sockets = sockets;
  }

  ticket(follower: Follower): string {
    return this.#sockets.ticket("tail", (socket) => socket.serializeAttachment(follower));
  }

  /** `pages` lets the tails that are at the same place share one read. */
  async feed(socket: WebSocket, session: Session, after: number, pages = new Map<number, Page>()) {
    const { waitsAfter: _, ...follower }: Follower = socket.deserializeAttachment();
    if (after < session.store.log.end.seq) {
      socket.serializeAttachment(follower);
      const page = pages.get(after) ?? linesAfter(session, after);
      pages.set(after, page);
      const lines = await page;
      if (socket.readyState === WebSocket.OPEN) socket.send(lines);
    } else if (follower.tellsState && follower.version !== session.version) {
      socket.serializeAttachment({ ...follower, version: session.version });
      socket.send(STATE_FRAME + JSON.stringify(session.summary));
    } else if (follower.stopsAtEnd && session.hasEnded) {
      socket.serializeAttachment(follower);
      socket.send(END_FRAME + JSON.stringify(session.summary));
    } else socket.serializeAttachment({ ...follower, waitsAfter: after });
  }

  dropAll(): void {
    this.#sockets.closeAll("tail");
  }

  async feedWaiting(session: Session): Promise<void> {
    const pages = new Map<number, Page>();
    for (const socket of this.#sockets.open("tail")) {
      const { waitsAfter }: Follower = socket.deserializeAttachment();
      if (waitsAfter !== undefined) await this.feed(socket, session, waitsAfter, pages);
    }
  }
}

type Page = Promise<string>;

async function linesAfter(session: Session, after: number): Page {
  const { messages } = await session.messages({ after, ...PAGE });
  return messages.map(messageJson).join("\n");
}
