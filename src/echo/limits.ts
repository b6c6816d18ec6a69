const MiB = 1024 * 1024;

export const LIMITS = {
  payloadBytes: MiB,
  payloadDepth: 128,
  bodyBytes: 4 * MiB,
  batchMessages: 100,
  /** Messages in one part of an import. */
  importMessages: 5000,
  details: 50,
  /** Characters in a fault's path. */
  pathLength: 1000,
  logMessages: 1_000_000,
  logBytes: 2048 * MiB,
  emptySessionIdleMs: 24 * 60 * 60 * 1000,
  rejections: 100,
  /** Characters in an idempotency key or a session name. */
  nameLength: 256,
  labels: 10,
  /** The upper bound only keeps `silent_at` a date. */
  patienceSeconds: { least: 5, most: 1_000_000_000 },
  /** A session remembers where this many of its runs began. */
  runs: 1000,
  /** Characters in a search's `q`. */
  searchLength: 1000,
  /** Values in a request, its payloads aside. */
  envelopeValues: 250_000,
  /** Values in one message, a tool's arguments aside. The SDKs keep an issue for each bad one. */
  protocolValues: 5000,
  readTokenSeconds: 7 * 24 * 60 * 60,
  /** Unexpired read tokens of one log. */
  readTokens: 10_000,
} as const;
