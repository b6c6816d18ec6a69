// Writes a row whenever any job has an outcome or goes silent.
import { mkdirSync } from "node:fs";
import { createServer, type IncomingMessage } from "node:http";
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import type { EchoEvent } from "echo-mcp/client";
import { Webhook, WebhookVerificationError } from "standardwebhooks";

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

function newsIn({ type, timestamp, data }: EchoEvent) {
  if (type === "echo.session_silent") {
    return { job: data.name ?? data.id, user: data.user, time: timestamp, status: "silent" };
  }
  if (type === "echo.message" && data.outcome) {
    const job = data.session_name ?? data.session;
    return { job, user: data.user, time: data.time, status: data.outcome };
  }
}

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
  const news = newsIn(webhook.verify(body, headers) as EchoEvent);
  // Other events are answered with a success too, or they would hold up their session.
  if (!news) return 204;

  const { job, user, time, status } = news;
  const id = `${headers["webhook-id"]}`;
  const { changes } = insert.run(id, job, user, time, status, body.toString());
  console.log(changes ? "Saved" : "Dropped a repeat of", { job, status });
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
