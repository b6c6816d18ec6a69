import { EventSource } from "eventsource";
import { keys } from "../support/keys.js";
import { startServer } from "../support/server.js";
import { modernClient } from "../support/wire.js";

export const ANY = "__schemaless__";
export const PATIENT = { timeout: 30_000, interval: 100 };

/** A server of the test's own, with a log of one message. */
export async function start(onTestFinished, starter = startServer) {
  const server = await starter();
  onTestFinished(server.stop);
  const as = (key) => ({ url: server.url, key });
  const writer = await modernClient(as(keys.alice));
  const { session } = await writer.echo(ANY, 1);
  return { server, as, writer, base: `/api/sessions/${session}` };
}

/** The payloads that an EventSource has had so far. */
export function follow({ url, key }, path, onTestFinished) {
  const seen = [];
  const source = new EventSource(url + path, {
    fetch: (to, init) =>
      fetch(to, { ...init, headers: { ...init.headers, Authorization: `Bearer ${key}` } }),
  });
  source.onmessage = ({ data }) => seen.push(JSON.parse(data).payload);
  onTestFinished(() => source.close());
  return seen;
}
