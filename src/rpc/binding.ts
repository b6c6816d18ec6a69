/** What is needed of the binding, so that any `DurableObjectNamespace<T>` fits. */
export interface Binding {
  jurisdiction(name: never): unknown;
}

/** What the session is to have. Whatever is left out stays as it is, and `null` removes. */
export interface JobOptions {
  /** Up to 10, by which operators find it. */
  labels?: Record<string, string | null>;
  /** It counts as silent after this many seconds with no message. */
  silentAfter?: number | null;
}

export interface CallerOptions extends JobOptions {
  /** Whom the console shows the messages under. */
  user: string;
  /** The server's JURISDICTION, if it has one. */
  jurisdiction?: "eu" | "us" | "fedramp" | "fedramp-high";
}

export const namespaceOf = (binding: Binding, { jurisdiction }: CallerOptions) =>
  (jurisdiction ? binding.jurisdiction(jurisdiction as never) : binding) as DurableObjectNamespace;

/** SHA-256 of the JSON of `parts`, in hex. Web Crypto, as a plain Worker may lack `node:crypto`. */
export async function hashOf(parts: unknown[]): Promise<string> {
  const bytes = new TextEncoder().encode(JSON.stringify(parts));
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
