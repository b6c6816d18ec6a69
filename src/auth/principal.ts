import type { Env } from "../platform/env.ts";

export type Role = "agent" | "operator";

/** Who is calling, and with what rights on this request. */
export interface Principal {
  /** A key's name, or a verified address. */
  user: string;
  role: Role;
  /** The OAuth client's id; `null` for an access key or the console. */
  clientId: string | null;
}

/** What the routes behind the front door get as Hono's `c.env`. */
export interface Visit {
  env: Env;
  /** `PUBLIC_URL`, or else the request's origin. */
  origin: string;
  principal: Principal;
  /** For open streams: whether the same credential still gives the same rights. */
  stillAllowed(): Promise<boolean>;
}

export interface Guarded {
  Bindings: Visit;
}
