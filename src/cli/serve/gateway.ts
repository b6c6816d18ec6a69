// What `serve --host` listens with. Miniflare's own `host` would also put its control endpoints on
// the network, and it believes a caller's headers about the URL and the caller's address.
import { once } from "node:events";
import {
  Agent,
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  request,
  type ServerResponse,
} from "node:http";
import { isIP } from "node:net";
import { pipeline } from "node:stream";
import { errorEnvelope, type Failure } from "../../echo/errors.ts";
import { CliError } from "../errors.ts";
import { freePort } from "./port.ts";

export interface Exposure {
  /** An IP address to listen on, beside 127.0.0.1. */
  host: string;
  /** Lower-cased names that callers may use for this machine. */
  names: string[];
}

const LOOPBACK = "127.0.0.1";
const MINIFLARE_PATH = /^\/(cdn-cgi|__cf_local)(\/|$)/;
const DROPPED_HEADER = /^(mf-.*|cf-connecting-ip|connection|keep-alive|upgrade|expect)$/;

/** Below the 5 seconds after which workerd closes an idle connection. */
const agent = new Agent({ keepAlive: true, timeout: 4000 });

export const isEveryAddress = (host: string) => host === "0.0.0.0" || host === "::";

/** Listens on `port`. Gives the loopback port to which it passes each request, for the Worker. */
export async function openGateway({ host, names }: Exposure, port: number) {
  let workerPort = port;
  while (workerPort === port) workerPort = await freePort(0);
  const addresses = isEveryAddress(host) ? [host] : [...new Set([host, LOOPBACK])];
  const handle = (asked: IncomingMessage, answer: ServerResponse) =>
    pass(asked, answer, names, workerPort);
  // Unreferenced, so that a `serve` which fails later still ends.
  const servers = addresses.map((address) => createServer(handle).listen(port, address).unref());
  try {
    await Promise.all(servers.map((server) => once(server, "listening")));
    return workerPort;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const why = code === "EADDRNOTAVAIL" ? "it is not an address of this machine" : code;
    throw new CliError(`Cannot listen on ${host}, port ${port}: ${why}.`);
  }
}

/**
 * The Worker answers only to loopback, and so goes on refusing a name that a page has pointed at
 * this machine. It is shown an allowed name as `localhost`, and so an address, which cannot be pointed.
 */
function headersFor({ headers, socket }: IncomingMessage, names: string[]): IncomingHttpHeaders {
  const passed = Object.fromEntries(
    Object.entries(headers).filter(([name]) => !DROPPED_HEADER.test(name)),
  );
  passed["cf-connecting-ip"] = socket.remoteAddress ?? "unknown";
  const host = headers.host?.toLowerCase() ?? "";
  const [, bracketed, name = bracketed ?? "", port = ""] =
    /^(?:\[(.+)\]|([^:]+))(:\d+)?$/.exec(host) ?? [];
  // 127.0.0.1 stays, since an OAuth client compares the origin that it used with the server's.
  if (name === LOOPBACK || !(names.includes(name) || isIP(name))) return passed;
  passed.host = `localhost${port}`;
  if (headers.origin === `http://${host}`) passed.origin = `http://localhost${port}`;
  return passed;
}

function pass(asked: IncomingMessage, answer: ServerResponse, names: string[], port: number) {
  const url = asked.url?.startsWith("/") ? URL.parse(`http://localhost${asked.url}`) : null;
  if (!url || MINIFLARE_PATH.test(url.pathname)) {
    return fail(answer, 404, { code: "NOT_FOUND", message: "There is no such route." });
  }
  const onward = request({
    agent,
    host: LOOPBACK,
    port,
    method: asked.method,
    path: url.pathname + url.search,
    headers: headersFor(asked, names),
  });
  onward.on("response", (response) => {
    // A stream's headers must not wait for its first event.
    answer.writeHead(response.statusCode ?? 502, response.headers).flushHeaders();
    pipeline(response, answer, () => {});
  });
  onward.on("error", () => {
    if (answer.headersSent) return;
    const message = "The server is starting or reloading. The request may have been carried out.";
    fail(answer, 503, { code: "INTERNAL_ERROR", message, retry_after_ms: 1000 });
  });
  answer.on("close", () => answer.writableFinished || onward.destroy());
  asked.pipe(onward);
}

function fail(answer: ServerResponse, status: number, failure: Failure): void {
  const wait = failure.retry_after_ms ? { "Retry-After": failure.retry_after_ms / 1000 } : {};
  answer.writeHead(status, { "Content-Type": "application/json", ...wait });
  answer.end(JSON.stringify(errorEnvelope(failure)));
}
