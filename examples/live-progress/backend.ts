// The application's server. It alone holds the access key; its page gets a read token for one job.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { createClient, EchoError, retrying } from "echo-mcp/client";
import { build } from "esbuild";
import { runAgent } from "./agent.ts";

export interface Settings {
  /** The Echo MCP server, and an agent's key for it. */
  url: string;
  key: string;
  port: number;
  /** Stands for the work that the agent does before each message. */
  work(): Promise<unknown>;
}

const PREFIX = "churn-report-";

type Reply = [status: number, type: string, body: string];

const json = (value: unknown): Reply => [200, "application/json", JSON.stringify(value)];

export async function startBackend({ url, key, port, work }: Settings) {
  const echo = createClient({ url, token: key });
  const files = await pageFiles(echo.url);

  async function startJob(): Promise<string> {
    const name = PREFIX + crypto.randomUUID().slice(0, 8);
    // The session is there before the agent is, so the page can subscribe at once.
    const { id } = await retrying(() => echo.openSession(name, { silent_after: 10 }));
    runAgent(echo, name, work)
      .finally(() => retrying(() => echo.endSession(id)))
      .catch((error) => console.error(`${name} failed:`, error));
    return id;
  }

  async function answer(method: string, path: string): Promise<Reply> {
    if (method === "POST" && path === "/jobs") return json({ job: await startJob() });
    const job = /^\/jobs\/([\w-]+)\/token$/.exec(path)?.[1];
    // A real application checks here that the job is its signed-in user's.
    if (
      method === "POST" &&
      job &&
      (await retrying(() => echo.getSession(job))).name?.startsWith(PREFIX)
    ) {
      return json(await retrying(() => echo.createReadToken(job)));
    }
    return files.get(path) ?? [404, "text/plain", "There is no such page or job."];
  }

  const server = createServer(async ({ method = "", url = "" }, response) => {
    const [status, type, body] = await answer(method, url.split("?")[0] ?? "").catch(
      (error): Reply => [
        error instanceof EchoError && error.status === 404 ? 404 : 502,
        "text/plain",
        error.message,
      ],
    );
    response.writeHead(status, { "Content-Type": `${type}; charset=utf-8` }).end(body);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server;
}

async function pageFiles(echoUrl: string): Promise<Map<string, Reply>> {
  const source = (name: string) => join(import.meta.dirname, "page", name);
  async function bundle(name: string) {
    const define = { ECHO_URL: JSON.stringify(echoUrl) };
    const built = await build({ entryPoints: [source(name)], define, bundle: true, write: false });
    return built.outputFiles[0]?.text ?? "";
  }
  return new Map([
    ["/", [200, "text/html", await readFile(source("index.html"), "utf8")]],
    ["/style.css", [200, "text/css", await bundle("styles/index.css")]],
    ["/main.js", [200, "text/javascript", await bundle("main.ts")]],
  ]);
}
