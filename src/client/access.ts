import { type CallOptions, type Http, under } from "./http.ts";
import type { AccessKey, Grant, NewKey, Role } from "./shapes.ts";

export interface KeyTerms {
  /** The user that its messages are logged under. */
  name: string;
  role: Role;
  /** Without it the key works until it is revoked. */
  expires_at?: string | Date;
}

/** The calls that take an operator's access key or console cookie, and never an OAuth token. */
export const accessCalls = (http: Http) => ({
  /** For operators. Only this answer has the secret. */
  createKey: ({ name, role, expires_at, signal }: KeyTerms & CallOptions) => {
    // `JSON.stringify` would send an invalid date as null, and the key would never expire.
    const expiry = expires_at instanceof Date ? (expires_at.toJSON() ?? "invalid") : expires_at;
    const body = JSON.stringify({ name, role, expires_at: expiry });
    return http.json<NewKey>("/api/keys", { method: "POST", body, signal });
  },
  /** For operators: those of `ECHO_KEYS`, and then the others, oldest first. */
  listKeys: async ({ signal }: CallOptions = {}) =>
    (await http.json<{ keys: AccessKey[] }>("/api/keys", { signal })).keys,
  /** For operators. The key stops working, with every token and cookie that came from it. */
  async revokeKey(id: string, { signal }: CallOptions = {}): Promise<void> {
    await http.text(under("/api/keys", id), { method: "DELETE", signal });
  },
  /** For operators: the clients that have signed in through OAuth, latest first. */
  listGrants: async ({ user, signal }: { user?: string } & CallOptions = {}) =>
    (await http.json<{ grants: Grant[] }>("/api/grants", { query: { user }, signal })).grants,
  /** For operators: signs that client out. */
  async revokeGrant(id: string, { signal }: CallOptions = {}): Promise<void> {
    await http.text(under("/api/grants", id), { method: "DELETE", signal });
  },
});
