import type { Role } from "../contract/roles.ts";
import type { Env } from "../platform/env.ts";
import type { Identity } from "./identity.ts";

/** Who is calling, and with what rights on this request. */
export interface Principal {
  /** A key's name, or a verified address. */
  user: string;
  role: Role;
  /** The credential reads only its user's own logs, whatever the role would allow. */
  ownLogsOnly?: true;
  /** When the credential, or one that it rests on, is known to expire. */
  expiresAt?: number;
  /** The OAuth client's id; `null` for an access key or the console. */
  clientId: string | null;
  /** What the caller's rights rest on, with the OAuth grant if any. None behind a read token. */
  credential?: { identity: Identity; grant: string | undefined };
}

export const seesAllLogs = ({ role, ownLogsOnly }: Principal): boolean =>
  role !== "agent" && !ownLogsOnly;

/** What the routes behind the front door get as Hono's `c.env`. */
export interface Visit {
  env: Env;
  /** `PUBLIC_URL`, or else the request's origin. */
  origin: string;
  principal: Principal;
  /** Behind a read token: the `created_at` of the one log that it opens. */
  onlyLog?: number;
  /** For open streams: whether the same credential still gives the same rights. */
  stillAllowed(): Promise<boolean>;
}

export interface Guarded {
  Bindings: Visit;
}
