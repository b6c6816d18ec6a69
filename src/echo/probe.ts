import { SCHEMALESS_ID } from "./catalog.ts";
import { invalid } from "./errors.ts";
import { compactPayload } from "./payload.ts";

// The session in which `echo-mcp doctor` tries a server. The webhook never hears of it, and it
// expires within minutes. So that nothing else can hide there, it takes only this one message.

export const PROBE = {
  /** It is followed by a UUID. */
  namePrefix: "echo-mcp-doctor-",
  payload: '{"probe":"echo-mcp doctor, café ✓"}',
  lifetimeMs: 10 * 60_000,
} as const;

const NAME = new RegExp(`^${PROBE.namePrefix}[0-9a-f-]{36}$`);

export const isProbeName = (name: string | null): boolean => name !== null && NAME.test(name);

export function assertIsProbe({ schemaId, source }: { schemaId: string; source: string }): void {
  if (schemaId === SCHEMALESS_ID && compactPayload(source).text === PROBE.payload) return;
  throw invalid(
    "This session name is reserved for the checks of 'echo-mcp doctor'. Use another name.",
  );
}
