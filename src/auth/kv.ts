import { Refusal } from "../echo/errors.ts";
import { callService } from "../platform/retry.ts";

/** What sign-in and the OAuth provider use of a KV namespace. */
export interface Kv {
  /** Give `T` with `type: "json"`. */
  get<T = string>(key: string, options?: { type: "json" }): Promise<T | null>;
  /** The JSON values under `prefix` and each name, by name. Those that are missing are left out. */
  getEach<T>(prefix: string, names: string[]): Promise<Map<string, T>>;
  put(key: string, value: string, options?: KVNamespacePutOptions): Promise<void>;
  delete(key: string): Promise<void>;
  list(options: KVNamespaceListOptions): Promise<KVNamespaceListResult<unknown>>;
}

const MAX_KEY_BYTES = 512;
/** KV reads this many keys in one operation, and a request has only 1,000 operations. */
const BULK = 100;
/** KV takes one write a second for a key, so about this many writers can queue on one. */
const WRITE_ATTEMPTS = 8;

/** The namespace, without its ways of failing on requests that are in order. */
export function patientKv(kv: KVNamespace): Kv {
  return {
    async get<T>(key: string, options?: { type: "json" }) {
      // The provider makes keys of what callers send, and KV throws on a long one.
      if (Buffer.byteLength(key) > MAX_KEY_BYTES) return null;
      return callService(() => (options ? kv.get(key, options) : kv.get(key)) as Promise<T | null>);
    },
    async getEach<T>(prefix: string, names: string[]) {
      const found = new Map<string, T>();
      for (let at = 0; at < names.length; at += BULK) {
        const keys = names.slice(at, at + BULK).map((name) => prefix + name);
        for (const [key, value] of await callService(() => kv.get<T>(keys, "json"))) {
          if (value !== null) found.set(key.slice(prefix.length), value);
        }
      }
      return found;
    },
    put: (key, value, options) => inTurn(() => kv.put(key, value, options)),
    delete: (key) => inTurn(() => kv.delete(key)),
    list: (options) => callService(() => kv.list(options)),
  };
}

/** The same storage, for a call of the provider that must leave it as it is. */
export const readOnly = (kv: Kv): Kv => ({ ...kv, put: async () => {}, delete: async () => {} });

async function inTurn(write: () => Promise<void>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await callService(write);
    } catch (error) {
      if (!(error instanceof Error && /\b429\b/.test(error.message))) throw error;
    }
    if (attempt === WRITE_ATTEMPTS) {
      throw new Refusal("LIMIT_EXCEEDED", "Sign-in is busy. Wait 5 seconds and try again.", {
        retry_after_ms: 5000,
      });
    }
    await scheduler.wait(1000 + Math.random() * 250);
  }
}

/** Seconds, as in the provider's records. */
export const nowInSeconds = (): number => Math.floor(Date.now() / 1000);
