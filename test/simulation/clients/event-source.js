import { createParser } from "eventsource-parser";
import { bearerOf } from "./http.js";

/** A browser's EventSource on the virtual clock: it reconnects, unless a status was not 200. */
export class EventSource {
  /** The status that closed it for good. */
  refusedWith;
  #lastEventId;
  #retryMs = 3000;
  #stop;

  /** `on.event` gets each event, and `on.drop` hears when the stream breaks. */
  constructor(sim, user, path, on) {
    this.connect = () => this.#connect(sim, user, path, on);
    this.connect();
  }

  close() {
    this.#stop();
  }

  #connect({ world, trace }, user, path, on) {
    const parser = createParser({
      onRetry: (ms) => {
        this.#retryMs = ms;
      },
      onEvent: (event) => {
        this.#lastEventId = event.id ?? this.#lastEventId;
        on.event(event);
      },
    });
    const headers = { ...bearerOf(user), Accept: "text/event-stream" };
    if (this.#lastEventId) headers["Last-Event-ID"] = this.#lastEventId;
    const stream = `${user}'s stream ${path}`;
    trace.add(`> ${stream}, after ${this.#lastEventId ?? "nothing"}`);
    const handlers = {
      head: ({ status }) => {
        if (status === 200) return;
        trace.add(`< ${stream}: ${status}`);
        this.refusedWith = status;
        this.close();
        on.drop?.();
      },
      text: ({ text }) => {
        if (!text.startsWith(":")) trace.add(`< ${stream}: ${JSON.stringify(text)}`);
        parser.feed(text);
      },
      end: () => {
        trace.add(`< ${stream} closed`);
        this.#stop = world.after(this.#retryMs, this.connect);
        on.drop?.();
      },
    };
    this.#stop = world.request(path, { headers }, handlers);
  }
}
