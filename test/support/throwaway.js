import { startTestServer } from "../../src/cli/testing.ts";
import { ECHO_KEYS, keys } from "./keys.js";
import { WITH_BUILT_ONCE } from "./server.js";

/** `echo-mcp/testing` with the tests' users and the run's bundles, for a test that never restarts it. */
export async function throwawayServer({ schemas, env } = {}) {
  const server = await startTestServer({ schemas, env: { ...WITH_BUILT_ONCE, ECHO_KEYS, ...env } });
  return { ...server, keys: { ...server.keys, ...keys } };
}
