const MiB = 1024 * 1024;

export const LIMITS = {
  payloadBytes: MiB,
  payloadDepth: 128,
  bodyBytes: 4 * MiB,
  batchMessages: 100,
  details: 50,
  /** Characters in a fault's path. */
  pathLength: 1000,
  logMessages: 1_000_000,
  logBytes: 2048 * MiB,
  emptySessionIdleMs: 24 * 60 * 60 * 1000,
  rejections: 100,
  /** Characters in an idempotency key or a session name. */
  labelLength: 256,
} as const;
