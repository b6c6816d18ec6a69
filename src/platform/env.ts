import type { RawSettings } from "./settings.ts";

/** The bindings of wrangler.jsonc, and the settings. */
export interface Env extends RawSettings {
  ECHO: DurableObjectNamespace;
  DIRECTORY: DurableObjectNamespace;
  OAUTH_KV: KVNamespace;
  ASSETS: Fetcher;
  /** New sessions per user. */
  SESSION_LIMIT: RateLimit;
  /** Failed sign-ins per address. */
  SIGN_IN_LIMIT: RateLimit;
  /** Client registrations per address, and consent pages counted apart. */
  REGISTER_LIMIT: RateLimit;
  /** Set by `echo-mcp serve`: the server is on loopback, so `Host` must be too. */
  ECHO_LOCAL?: string;
  /** From `serve`: how many objects can be awake at once, by the limit on open files. */
  ECHO_LOCAL_OBJECTS?: number;
  /** From `serve`: answers with what is wrong with the data folder, or with nothing. */
  ECHO_LOCAL_CHECK?: Fetcher;
}

/** The period of every rate-limit binding, which is also the longest wait after a refusal. */
export const RATE_PERIOD_MS = 60_000;
