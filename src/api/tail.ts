import type { Visit } from "../auth/principal.ts";
import { sseEvent } from "../platform/sse.ts";
import { relayStream } from "../transports/relay.ts";
import { addressOf, notFound } from "./ask.ts";

/** Always reads on from its own cursor, so history and live messages meet with no gap or repeat. */
export async function tail(visit: Visit, id: string, after: number, resumes: boolean) {
  let seq = after;
  const response = await relayStream(visit, addressOf(id), {
    ticket: (stub) => stub.tailTicket(visit.principal, resumes ? after : 0),
    async onOpen(relay) {
      relay.send(`${seq}`);
      await relay.write(": connected\n\n");
    },
    async onMessage(lines, relay) {
      const events = lines.split("\n").map((line) => sseEvent(line, { id: ++seq }));
      await relay.write(events.join(""));
      relay.send(`${seq}`);
    },
  });
  if (!response) throw notFound();
  return response;
}
