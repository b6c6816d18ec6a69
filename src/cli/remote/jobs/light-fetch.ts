import type { IncomingMessage } from "node:http";
import type { Send } from "../patience.ts";

/** A request that is silent for so long has been lost. */
const SILENCE_MS = 10_000;

/**
 * As much of `fetch` as the client needs for one JSON answer. Loading Node's own takes longer than
 * all the rest of `emit`, which a script may run for each of its steps. So does importing
 * `node:http`, which loads that too.
 */
export const lightFetch: Send = async (url, { method, headers, body }) => {
  const { request } = process.getBuiltinModule(
    url.startsWith("https:") ? "node:https" : "node:http",
  );
  const answer = await new Promise<IncomingMessage>((resolve, reject) => {
    const options = { method, headers: headers as Record<string, string>, timeout: SILENCE_MS };
    const asked = request(url, options, resolve).on("error", reject);
    asked.on("timeout", () => asked.destroy(new Error("no answer in time"))).end(body);
  });
  const status = answer.statusCode ?? 0;
  async function text() {
    return Buffer.concat(await answer.toArray()).toString();
  }
  return {
    status,
    ok: status >= 200 && status < 300,
    headers: { get: (name: string) => answer.headers[name.toLowerCase()]?.toString() ?? null },
    body: { cancel: async () => void answer.destroy() },
    text,
    json: async () => JSON.parse(await text()),
  } as unknown as Response;
};
