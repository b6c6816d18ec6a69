import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** A request's path says how it is answered. `heard` has the times of each path's requests. */
export async function startReceiver() {
  const heard = {};
  const server = createServer(async (request, response) => {
    const { data } = await json(request);
    const path = request.url.slice(1);
    heard[path].push({ ...data, at: performance.now() });
    if (path !== "silent") response.writeHead(path === "down" ? 503 : 204).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  function settingsFor(path) {
    heard[path] = [];
    return {
      WEBHOOK_URL: `http://127.0.0.1:${server.address().port}/${path}`,
      WEBHOOK_SECRET: `whsec_${randomBytes(32).toString("base64")}`,
    };
  }
  return { heard, settingsFor, stop: () => server.close().closeAllConnections() };
}
