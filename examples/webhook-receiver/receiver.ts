// Writes a row whenever any job finishes: that is, for each `task-result-v1` message.
import { mkdirSync } from "node:fs";
import { createServer, type IncomingMessage } from "node:http";
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import type { EchoEvent } from "echo-mcp/client";
import { Webhook, WebhookVerificationError } from "standardwebhooks";
import type { EchoPayloads } from "../rpc-agent/src/echo-types.ts";

const { WEBHOOK_SECRET, PORT = "3200", DATABASE = ".echo/results.sqlite" } = process.env;
if (!WEBHOOK_SECRET) {
  console.error("Set WEBHOOK_SECRET to the secret that the Echo MCP server has.");
  process.exit(1);
}

/** A payload is at most 1 MiB, and the rest of an event is small. */
const MOST_BYTES = 2 * 1024 * 1024;

const webhook = new Webhook(WEBHOOK_SECRET);

mkdirSync(dirname(DATABASE), { recursive: true });
const database = new DatabaseSync(DATABASE, { timeout: 5000 });
database.exec(`CREATE TABLE IF NOT EXISTS results (
  webhook_id TEXT PRIMARY KEY, job TEXT, user TEXT, time TEXT, status TEXT, payload TEXT)`);
// The key drops a repeat. SQLite takes the payload from the body, so a wide number keeps its digits.
const insert = database.prepare(
  "INSERT INTO results VALUES (?, ?, ?, ?, ?, ? -> '$.data.payload') ON CONFLICT DO NOTHING",
);

/** Gives the status to answer with. */
async function receive(request: IncomingMessage): Promise<number> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MOST_BYTES) chunks.push(chunk);
  }
  if (size > MOST_BYTES) return 413;

  // The signature is over the exact bytes, so the body is verified before it is parsed.
  const body = Buffer.concat(chunks);
  const headers = request.headers as Record<string, string>;
  const event = webhook.verify(body, headers) as EchoEvent<EchoPayloads>;
  // Other events are answered with a success too, or they would hold up their session.
  if (event.type !== "echo.message" || event.data.schema_id !== "task-result-v1") return 204;

  const { session, session_name, user, time, payload } = event.data;
  const job = session_name ?? session;
  const id = `${headers["webhook-id"]}`;
  const { changes } = insert.run(id, job, user, time, payload.status, body.toString());
  console.log(changes ? "Saved" : "Dropped a repeat of", { job, status: payload.status });
  return 204;
}

const server = createServer(async (request, response) => {
  const status = await receive(request).catch((error) => {
    if (error instanceof WebhookVerificationError) return 401;
    console.error(error);
    return 500;
  });
  response.writeHead(status).end();
});
server.listen(Number(PORT), "127.0.0.1", () => {
  console.log(`Receiving at http://127.0.0.1:${PORT}, and writing to ${DATABASE}.`);
});
