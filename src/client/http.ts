import { EchoError, mayPass, unknownParameter } from "./errors.ts";
import { serverUrl } from "./server-url.ts";
import type { Failure } from "./shapes.ts";

/** A function is asked once, and again after each 401. */
export type Token = string | (() => string | Promise<string>);

type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export interface ClientOptions {
  /** The server, with the path that a proxy serves it under. Its `/mcp` address will do. */
  url: string | URL;
  /** An access key, an OAuth token or a read token. A page of the server itself has its cookie. */
  token?: Token;
  /** In place of the global `fetch`: a function, or a service binding such as `env.ECHO`. */
  fetch?: Fetch | { fetch: Fetch };
}

export interface CallOptions {
  signal?: AbortSignal;
}

interface Call extends CallOptions {
  method?: "POST" | "DELETE";
  query?: object;
  /** Parameters without which the request is still worth making on an older server. */
  dispensable?: string[];
  /** JSON text. */
  body?: string;
  headers?: Record<string, string>;
  /** What the answer's media type must match, unless it is a 202 or a 204. */
  type?: RegExp;
}

/** A path that ends in `name`. A URL would drop dots, and ask for some other route. */
export function under(folder: string, name: string): string {
  if (name && name !== "." && name !== "..") return `${folder}/${encodeURIComponent(name)}`;
  throw new EchoError({ code: "NOT_FOUND", message: `There is no '${name}' in ${folder}.` });
}

export const sessionPath = (id: string) => under("/api/sessions", id);

const JSON_TYPE = /^application\/json/;

const typeOf = ({ headers }: Response) => headers.get("Content-Type") ?? "";

/** Requests to one server, with one credential. */
export class Http {
  readonly url: string;
  readonly #options: ClientOptions;
  /** The dispensable parameters that this server has refused. */
  readonly #lacks = new Set<string>();
  #token: Promise<string | undefined> | undefined;

  constructor(options: ClientOptions) {
    this.url = serverUrl(options.url);
    this.#options = options;
  }

  /** A successful answer. Anything else is thrown. */
  async open(path: string, call: Call = {}): Promise<Response> {
    const { dispensable = [] } = call;
    const query: Record<string, unknown> = { ...call.query };
    for (const name of dispensable) if (this.#lacks.has(name)) delete query[name];
    try {
      return await this.#openOnce(path, { ...call, query });
    } catch (error) {
      const name = unknownParameter(error) ?? "";
      if (!dispensable.includes(name) || !(name in query)) throw error;
      this.#lacks.add(name);
      return this.open(path, call);
    }
  }

  async #openOnce(path: string, call: Call): Promise<Response> {
    const used = this.#currentToken();
    let response = await this.#send(path, call, await used);
    if (response.status === 401 && typeof this.#options.token === "function") {
      await discard(response);
      // Requests that are refused together share one new token.
      if (this.#token === used) this.#token = undefined;
      response = await this.#send(path, call, await this.#currentToken());
    }
    const { type = JSON_TYPE } = call;
    const isWanted = response.ok && type.test(typeOf(response));
    if (isWanted || response.status === 202 || response.status === 204) return response;
    throw await this.#failure(response);
  }

  async text(path: string, call?: Call): Promise<string> {
    return (await this.open(path, call)).text().catch((error) => {
      throw this.lost(error, call?.signal);
    });
  }

  async json<T>(path: string, call?: Call): Promise<T> {
    return JSON.parse(await this.text(path, call));
  }

  /** What to throw when an answer breaks off. */
  lost(cause?: unknown, signal?: AbortSignal): unknown {
    return unavailable(`The connection to ${this.url} was lost.`, cause, signal);
  }

  #currentToken(): Promise<string | undefined> {
    const { token } = this.#options;
    this.#token ??= Promise.resolve(typeof token === "function" ? token() : token).then(checked);
    // A failure is not kept, so the next request asks again.
    this.#token.catch(() => {
      this.#token = undefined;
    });
    return this.#token;
  }

  async #send(path: string, { method, query = {}, body, signal, ...call }: Call, token?: string) {
    const url = new URL(this.url + path);
    for (const [name, value] of Object.entries(query)) {
      for (const text of value instanceof Date ? [value.toISOString()] : [value].flat()) {
        if (text || typeof text === "number") url.searchParams.append(name, text);
      }
    }
    const headers = { ...call.headers };
    if (token) headers.Authorization = `Bearer ${token}`;
    if (body) headers["Content-Type"] = "application/json";
    const send = this.#options.fetch ?? fetch;
    const init = { method, headers, body, signal, redirect: "manual" } as const;
    try {
      return await (typeof send === "function" ? send(url.href, init) : send.fetch(url.href, init));
    } catch (error) {
      // All bindings share one `fetch` method, so nothing can tell which one it was taken from.
      if (`${error}`.startsWith("TypeError: Illegal invocation")) {
        const why =
          "A binding's fetch does not work apart from the binding. Write `fetch: env.SERVICE`.";
        throw new TypeError(why, { cause: error });
      }
      throw unavailable(`Cannot reach ${this.url}.`, error, signal);
    }
  }

  async #failure(response: Response): Promise<EchoError> {
    const { status, headers } = response;
    // Any other body might never end.
    const isJson = JSON_TYPE.test(typeOf(response));
    const body = await (isJson ? response.json() : discard(response)).catch(() => {});
    // On /mcp it is the data of a JSON-RPC error.
    const { ok, error } = Object(body);
    const given: Failure | undefined = ok === false ? error : error?.data;
    if (typeof given?.code === "string") return new EchoError(given, status);
    const target = headers.get("Location");
    const what = target ? `redirects to ${target}` : `answered HTTP ${status}`;
    const failure = mayPass(status)
      ? {
          code: "UNAVAILABLE",
          message: `${this.url} ${what}.`,
          retry_after_ms: retryAfterMs(response),
        }
      : {
          code: status === 401 ? "UNAUTHORIZED" : "UNEXPECTED_RESPONSE",
          message: `${this.url} ${what}, unlike an Echo MCP server.`,
        };
    return new EchoError(failure, status);
  }
}

export const discard = async (response: Response) => response.body?.cancel().catch(() => {});

export const retryAfterMs = ({ headers }: Response) =>
  Number(headers.get("Retry-After")) * 1000 || 0;

const unavailable = (message: string, cause: unknown, signal?: AbortSignal) =>
  signal?.aborted ? signal.reason : new EchoError({ code: "UNAVAILABLE", message }, 0, cause);

/** `fetch` would quote a bad header, secret and all, in what looks like the network's failure. */
function checked(token: unknown): string | undefined {
  if (token === undefined || (typeof token === "string" && /^[ -~]*$/.test(token))) return token;
  throw new EchoError({ code: "UNAUTHORIZED", message: "The token is not a line of ASCII text." });
}
