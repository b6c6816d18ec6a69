import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";

/**
 * A webhook receiver on loopback, and the settings that point to it. It verifies each request.
 * `answers` has a function of the response for each session name that is not to get a 204.
 */
export async function startReceiver() {
  const secret = `whsec_${randomBytes(32).toString("base64")}`;
  const requests = [];
  const answers = new Map();
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const { data } = new Webhook(secret).verify(body, request.headers);
    const { url, headers } = request;
    const one = { url, id: headers["webhook-id"], text: `${body}`, data, isOpen: true };
    requests.push(one);
    response.on("close", () => Object.assign(one, { isOpen: false }));
    const answer = answers.get(data.session_name);
    if (answer) answer(response);
    else response.writeHead(204).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const WEBHOOK_URL = `http://127.0.0.1:${server.address().port}/hidden-path?key=hidden-query`;
  return {
    env: { WEBHOOK_URL, WEBHOOK_SECRET: secret },
    answers,
    of: (name) => requests.filter(({ data }) => data.session_name === name),
    stop: () => server.close().closeAllConnections(),
  };
}
