// What the RPC helpers do when Cloudflare fails their calls.
import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { echoEmitter } from "../../src/rpc.ts";
import { newAgent } from "./support/clients.js";
import { ANY } from "./support/front-door.js";
import { aroundCalls, OVERLOADED, RETRYABLE } from "./support/outage.js";
import { HELPERS } from "./support/rpc-helpers.js";

afterEach(() => vi.restoreAllMocks());

/** While `times` is over 0, calls to sessions fail with `flags`: the SDK's too, which uses `get`. */
function platformTrouble() {
  const trouble = { times: 0, failed: 0 };
  vi.spyOn(env.ECHO, "get").mockImplementation(({ name }) => env.ECHO.getByName(name));
  aroundCalls(env.ECHO, async (_, run) => {
    if (trouble.times === 0) return run();
    trouble.times--;
    trouble.failed++;
    if (trouble.isAfterWork) await run();
    const { flags } = trouble;
    const message = flags.overloaded ? "Durable Object is overloaded." : "Network connection lost.";
    throw Object.assign(new Error(message), flags);
  });
  return trouble;
}

describe.each(HELPERS)("%s", (_, make) => {
  test("hides one error of the platform, and logs the message once", async () => {
    const trouble = platformTrouble();
    const job = await make({ user: "billing" });
    await job.emit(ANY, 1);
    Object.assign(trouble, { times: 1, flags: RETRYABLE, isAfterWork: true });
    expect([(await job.emit(ANY, 2)).seq, trouble.failed]).toEqual([2, 1]);
    expect((await job.open()).message_count).toBe(2);
  });

  describe.each([0, 1])("after %i messages", (sent) => {
    test.each([
      ["an outage", RETRYABLE, "retryable"],
      ["an overloaded object", OVERLOADED, "overloaded"],
    ])("%s is an EchoError with the platform's flags, until it is over", async (_, flags, flag) => {
      const trouble = platformTrouble();
      const job = await make({ user: "billing" });
      if (sent) await job.emit(ANY, 1);
      Object.assign(trouble, { times: Infinity, flags });
      const error = await job.emit(ANY, 2).catch((error) => error);
      if (flags.overloaded) expect(trouble.failed).toBe(1);
      expect(error).toMatchObject({ name: "EchoError", [flag]: true });
      expect(error.failure.code).toBe("INTERNAL_ERROR");
      expect(error.message).toContain("may have been logged");
      trouble.times = 0;
      expect((await job.emit(ANY, 2)).seq).toBe(sent + 1);
    });
  });
});

test("connect does not press an overloaded object, and mends what the model's call broke", async () => {
  const trouble = platformTrouble();
  const inAgent = await newAgent();
  await inAgent(async (agent) => {
    const { connect } = echoEmitter(agent, env.ECHO, { user: "a" });
    const list = async () => agent.mcp.callTool({ serverId, name: "list_schemas" });
    const serverId = await connect();
    Object.assign(trouble, { times: 1, flags: OVERLOADED });
    await expect(connect()).rejects.toMatchObject({ name: "EchoError", overloaded: true });

    await connect();
    trouble.times = 1;
    await expect(list()).rejects.toThrow();
    await connect();
    expect((await list()).structuredContent.schemas[0].schema_id).toBe(ANY);
  });
});
