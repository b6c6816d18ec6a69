import { backoff, retrying } from "./backoff.ts";
import { type ClientOptions, Http, sessionPath } from "./http.ts";
import type { AnyPayloads, Message } from "./messages.ts";
import type { Session } from "./shapes.ts";
import { type FollowOptions, follow } from "./subscribe.ts";

/** How a session stands, with the messages of its current run. */
export interface Job<Payloads = AnyPayloads> {
  session: Session;
  messages: Message<Payloads>[];
}

export interface JobOptions extends Pick<FollowOptions, "stop" | "signal" | "onConnection"> {
  /** Keeps only this many of the latest messages. The default is all. */
  keep?: number;
}

/**
 * The job as it is now, and again after each change. A new run starts with no messages. It
 * reconnects, returns and throws as `subscribe` does.
 */
export const followJob = <Payloads = AnyPayloads>(
  options: ClientOptions & JobOptions & { session: string },
) => jobAsItGoes<Payloads>(new Http(options), options.session, options);

export async function* jobAsItGoes<Payloads>(
  http: Http,
  id: string,
  { keep = Infinity, stop, signal, onConnection }: JobOptions = {},
): AsyncGenerator<Job<Payloads>, void> {
  let session = await retrying(() => http.json<Session>(sessionPath(id), { signal }), {
    signal,
    waitMs(failures, error) {
      const wait_ms = backoff(failures, error);
      onConnection?.({ state: "reconnecting", error, after: 0, wait_ms });
      return wait_ms;
    },
  });
  const { created_at, run_after = 0, message_count, state } = session;
  let seq = Math.max(run_after, message_count - keep);
  let messages: Message<Payloads>[] = [];
  if (seq === message_count) yield { session, messages };
  // An older server tells of the end only by stopping.
  const options = { after: seq, created_at, stop: state && stop, signal, onConnection };
  for await (const news of follow<Payloads>(http, id, options, true)) {
    session = news.session ?? session;
    seq = news.messages.at(-1)?.seq ?? seq;
    const after = Math.max(session.run_after ?? 0, seq - keep);
    messages = messages.concat(news.messages).filter((message) => message.seq > after);
    // An outcome must not show beside only a part of the messages that led to it.
    if (seq >= session.message_count) yield { session, messages };
  }
}
