import { EventSourceParserStream } from "eventsource-parser/stream";
import { clip } from "../../../echo/text.ts";
import { EXIT } from "../../errors.ts";
import { reasonOf } from "../failures.ts";
import { buffered, Finding } from "./finding.ts";

interface Call {
  method?: "POST" | "DELETE";
  body?: string;
  headers?: Record<string, string>;
  /** Added to the usual wait. */
  moreSeconds?: number;
}

export interface Answer {
  /** The request, in a person's words. */
  to: string;
  status: number;
  headers: Headers;
  /** Undefined if the body is not JSON. */
  json: unknown;
}

/**
 * The server under test. Requests go to it and to no other address. Unlike the client's, they are
 * never repeated, and an answer of any status is given back.
 */
export class Target {
  /** With any path that a proxy serves it under. */
  readonly url: string;
  readonly origin: string;
  readonly seconds: number;
  key: string | undefined;
  /** Whose key that is. */
  user = "";
  /** Aborts the requests that start while it is set. */
  interrupted: AbortSignal | undefined;

  constructor(url: string, seconds: number) {
    this.url = url;
    this.origin = new URL(url).origin;
    this.seconds = seconds;
  }

  async ask(path: string, call: Call = {}): Promise<Answer> {
    const to = `${call.method ?? "GET"} ${path.replace(/\?.*/, "").replace(/\w{30,}/, "…")}`;
    const seconds = this.seconds + (call.moreSeconds ?? 0);
    const late = AbortSignal.timeout(seconds * 1000);
    try {
      return await answerOf(to, await this.#fetch(path, call, late));
    } catch (error) {
      const exitCode = EXIT.unavailable;
      throw late.aborted
        ? new Finding(
            `${to} got no answer in ${seconds} s.`,
            "Check that the server is running, and that no firewall drops the request. On a slow link, raise --timeout.",
            { exitCode },
          )
        : new Finding(
            `Cannot reach ${this.url} (${reasonOf(error)}).`,
            "Start or deploy the server, and check --url, its DNS record and its certificate.",
            { exitCode },
          );
    }
  }

  /** The body of an answer that must be a success. */
  async json<T>(path: string, call?: Call): Promise<T> {
    const answer = await this.ask(path, call);
    if (answer.status !== 200 || answer.json === undefined) throw this.unexpected(answer);
    return Object(answer.json);
  }

  /** Opens an event stream for `read`, whose `next` gives the data of one event. */
  async stream<T>(path: string, read: (next: (what: string) => Promise<string>) => Promise<T>) {
    const stop = new AbortController();
    const inTime = async <Value>(what: string, wait: Promise<Value>) => {
      const timer = setTimeout(() => stop.abort(), this.seconds * 1000);
      try {
        return await wait;
      } catch {
        throw stop.signal.aborted ? buffered(what, this.seconds) : cut(what);
      } finally {
        clearTimeout(timer);
      }
    };
    try {
      const call = { headers: { Accept: "text/event-stream" } };
      const start = "The start of the stream";
      const response = await inTime(start, this.#fetch(path, call, stop.signal));
      if (!response.body || !response.headers.get("Content-Type")?.includes("text/event-stream")) {
        throw this.unexpected(await inTime(start, answerOf("The stream's request", response)));
      }
      const events = response.body
        .pipeThrough(new TextDecoderStream())
        .pipeThrough(new EventSourceParserStream())
        .getReader();
      return await read(async (what) => {
        const { value } = await inTime(what, events.read());
        if (!value) throw cut(what);
        return value.data;
      });
    } finally {
      stop.abort();
    }
  }

  /** The likely cause of an answer that no check expects. */
  unexpected(answer: Answer): Finding {
    const { to, status, headers } = answer;
    const said = messageOf(answer);
    const problem = `${to} answered HTTP ${status}${said ? `: ${said}` : ", unlike an Echo MCP server."}`;
    const exitCode = status >= 500 ? EXIT.unavailable : 1;
    const target = headers.get("Location");
    if (target) {
      return new Finding(
        `${to} redirects to ${clip(target.replace(/\?.*/, ""), 200)}.`,
        "If that is the server's address, use it. If it is a sign-in page, such as Cloudflare Access, exempt this host from it: Echo MCP has its own sign-in.",
      );
    }
    const mend = said ? this.#mendForServer(status, said) : mendForProxy(answer);
    return new Finding(problem, mend, { exitCode });
  }

  #mendForServer(status: number, said: string): string {
    if (/answers only to|^Use https/.test(said)) {
      return `The server does not know this address as its own. Use an https address, and set PUBLIC_URL to it${this.origin.startsWith("https:") ? `: ${this.origin}` : ""}.`;
    }
    if (said.includes("settings are mended"))
      return "Mend that setting, as a secret or in .dev.vars.";
    if (status === 429) return "Wait a minute, and run this again.";
    if (status >= 500) return "Read the server's log, which on Cloudflare is 'npx wrangler tail'.";
    return "Check that the server is up to date, and that a proxy passes on each request's method, path, query, headers and body unchanged.";
  }

  #fetch(path: string, { method, body, headers }: Call, signal: AbortSignal) {
    return fetch(this.url + path, {
      method,
      body,
      headers: {
        Accept: "application/json, text/event-stream",
        ...(this.key && { Authorization: `Bearer ${this.key}` }),
        ...(body && { "Content-Type": "application/json" }),
        ...headers,
      },
      redirect: "manual",
      signal: AbortSignal.any([signal, this.interrupted ?? signal]),
    });
  }
}

/** The server's own words, from the error envelope or from a JSON-RPC error. */
export function messageOf({ json }: Pick<Answer, "json">): string {
  const { message } = Object(Object(json).error);
  return typeof message === "string" ? clip(message, 600) : "";
}

export function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function answerOf(to: string, response: Response): Promise<Answer> {
  const { status, headers } = response;
  return { to, status, headers, json: parsed(await response.text()) };
}

const cut = (what: string) =>
  new Finding(
    `${what} did not arrive, because the stream was closed.`,
    "Let the proxy keep a response open for over a minute. If there is none, read the server's log.",
  );

function mendForProxy({ to, status }: Answer): string {
  if (status >= 500)
    return "A proxy or Cloudflare cannot reach the server, or the Worker has crashed. Check the proxy's upstream address, and the server's log.";
  if (status === 401 || status === 403 || status === 405 || status === 429) {
    return `A proxy or a firewall refuses the request. Let ${to} through, with no challenge or sign-in of its own.`;
  }
  return "Check --url. If it is right, have the proxy or the Worker's route send every path to the server.";
}
