import { errorEnvelope, type SessionPage } from "../../api/shapes.ts";
import { printable } from "../../echo/printable.ts";
import { CliError } from "../errors.ts";
import { localKey } from "../serve/local-settings.ts";

export const DEFAULT_URL = "http://localhost:3000";

/** Exit codes that a script can tell apart. Any other failure exits with 1. */
export const EXIT = { unavailable: 2, denied: 3, notFound: 4 } as const;

const LOOPBACK = new Set(["localhost", "127.0.0.1", "[::1]"]);

export type Query = Record<string, string | number | undefined>;

/** A failure that may pass: the network's, or the server's own. */
export class Unavailable extends CliError {
  constructor(message: string) {
    super(message, EXIT.unavailable);
  }
}

/** The origin of `url`, so that a pasted MCP or console address works too. */
export function originOf(url: string): string {
  const parsed = URL.parse(url);
  if (parsed?.protocol === "http:" || parsed?.protocol === "https:") return parsed.origin;
  throw new CliError(`'${printable(url)}' is not a server's address, such as ${DEFAULT_URL}.`);
}

/** `ECHO_KEY`, or else a key that `serve` saved here. A saved key never leaves this machine. */
export function keyFor(origin: string, role: "agent" | "operator"): string {
  const isLocal = LOOPBACK.has(new URL(origin).hostname);
  const key = process.env.ECHO_KEY?.trim() || (isLocal ? localKey(role) : undefined);
  if (!key) {
    const hint = isLocal ? ", or run this in the folder where the server was started" : "";
    throw new CliError(`Set ECHO_KEY to an access key for ${origin}${hint}.`, EXIT.denied);
  }
  // Checked here because fetch would quote a bad header, secret and all.
  if (!/^[\x20-\x7e]+$/.test(key)) {
    throw new CliError("ECHO_KEY has a character that no access key has.", EXIT.denied);
  }
  return key;
}

/** The innermost reason that fetch gives for a failure. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  if (!(error instanceof Error)) return printable(String(error));
  return error.cause ? reasonOf(error.cause) : printable(error.message);
}

export const sessionPath = (id: string) => `/sessions/${encodeURIComponent(id)}`;

export class LogApi {
  readonly origin: string;
  readonly #key: string;

  constructor(url: string) {
    this.origin = originOf(url);
    this.#key = keyFor(this.origin, "operator");
  }

  /** A successful answer of the given media type. Anything else is thrown as a `CliError`. */
  async open(path: string, query: Query, type: RegExp, signal?: AbortSignal): Promise<Response> {
    const url = new URL(`/api${path}`, this.origin);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const headers = { Authorization: `Bearer ${this.#key}` };
    const response = await fetch(url, { headers, signal, redirect: "manual" }).catch((error) => {
      throw new Unavailable(
        `Cannot reach ${this.origin} (${reasonOf(error)}). Start the server, or name it with --url or ECHO_URL.`,
      );
    });
    if (response.ok && type.test(response.headers.get("Content-Type") ?? "")) return response;
    throw await this.#failure(response);
  }

  /** An answer's JSON text, for callers that must keep a payload's digits and key order. */
  async text(path: string, query: Query = {}): Promise<string> {
    const response = await this.open(path, query, /^application\/json/);
    return response.text().catch((error) => {
      throw this.lost(error);
    });
  }

  async json<T>(path: string, query?: Query): Promise<T> {
    return JSON.parse(await this.text(path, query));
  }

  /** The id that a person's argument stands for: an id, a console link or `latest`. */
  async sessionId(given: string): Promise<string> {
    if (given === "latest") {
      const [latest] = (await this.json<SessionPage>("/sessions", { limit: 1 })).sessions;
      if (!latest) throw new CliError(`${this.origin} has no sessions yet.`, EXIT.notFound);
      return latest.id;
    }
    const id = /\/console\/sessions\/([^/?#]+)/.exec(given)?.[1] ?? given;
    // A URL would drop these, and ask for some other route.
    if (/^\.{0,2}$/.test(id)) throw new CliError(`'${id}' is not a session id.`, EXIT.notFound);
    return id;
  }

  lost(error: unknown): Unavailable {
    return new Unavailable(`The connection to ${this.origin} was lost (${reasonOf(error)}).`);
  }

  async #failure(response: Response): Promise<CliError> {
    const { status } = response;
    const body = await response.json().catch(() => undefined);
    const failure = errorEnvelope.safeParse(body).data?.error;
    const faults = failure?.details?.map(({ path, message }) => ` ${path}: ${message}`) ?? [];
    const said = printable((failure?.message ?? "") + faults.join(";"));
    if (status >= 500 || status === 429) {
      return new Unavailable(`${this.origin} answered HTTP ${status}. ${said}`.trim());
    }
    if (status === 401) {
      return new CliError(
        `${this.origin} refused the key. Set ECHO_KEY to the secret (the part after name:role:) of one of its access keys.`,
        EXIT.denied,
      );
    }
    if (!failure) {
      const target = response.headers.get("Location");
      const what = target ? `redirects to ${printable(target)}` : `answered HTTP ${status}`;
      return new CliError(`${this.origin} ${what}, unlike an Echo MCP server. Check --url.`);
    }
    if (status === 404) {
      return new CliError(
        `${said} 'echo-mcp sessions' lists the ones you can read.`,
        EXIT.notFound,
      );
    }
    return new CliError(said, status === 403 ? EXIT.denied : 1);
  }
}
