import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { createTestHarness } from "wrangler";
import { ECHO_KEYS, keys } from "../support/keys.js";
import { consoleVisitor } from "../support/oauth.js";
import { run, tool } from "../support/run.js";
import { BIN, ROOT, tempFolder } from "../support/server.js";
import { logOf, request } from "../support/wire.js";

const EXAMPLE = join(ROOT, "examples/rpc-agent");

// The example imports the package by its name.
beforeAll(async () => {
  expect(await run(process.execPath, ["scripts/build-package.js"], { cwd: ROOT })).toMatchObject({
    code: 0,
  });
});

test("the example's types are current, and it type-checks", async () => {
  const folder = tempFolder();
  await run(process.execPath, [BIN, "types", "--out", join(folder, "types.ts")], { cwd: ROOT });
  const fresh = readFileSync(join(folder, "types.ts"), "utf8");
  rmSync(folder, { recursive: true });
  expect(readFileSync(join(EXAMPLE, "src/echo-types.ts"), "utf8")).toBe(fresh);
  expect(await run(tool("tsc"), ["-p", EXAMPLE])).toMatchObject({ code: 0, stdout: "" });
});

// Built by Wrangler from the real configurations, in a workerd that forbids eval as Cloudflare does.
test("an agent in another Worker emits over RPC", { timeout: 120_000 }, async ({
  onTestFinished,
}) => {
  Object.assign(process.env, {
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
    WRANGLER_SEND_METRICS: "false",
  });
  const workers = createTestHarness({
    root: ROOT,
    workers: [
      { configPath: join(EXAMPLE, "wrangler.jsonc") },
      { configPath: "wrangler.jsonc", secrets: { ECHO_KEYS } },
    ],
  });
  onTestFinished(() => workers.close());
  const { origin: url } = (await workers.listen()).url;
  const research = async (topic) =>
    (await fetch(`${url}/research/${topic}`, { method: "POST" })).json();
  const [tides, moss, again] = [
    await research("tides"),
    await research("moss"),
    await research("tides"),
  ];
  expect([tides.seq, moss.seq, again]).toEqual([5, 5, { session: tides.session, seq: 10 }]);

  const { session, token } = await (await fetch(`${url}/publish/tides`, { method: "POST" })).json();
  expect(await logOf({ url, key: token }, session)).toMatchObject([{ user: "publisher" }]);

  const olga = { url, key: keys.olga };
  expect((await logOf(olga, moss.session)).at(-1)).toMatchObject({
    user: "research-agent",
    payload: { summary: "A draft on moss is ready." },
  });
  expect((await request(olga, "/index.html")).status).toBe(404);
  const browser = await consoleVisitor(url, keys.olga);
  expect((await browser.open(`${url}/console`)).text).toContain("/console/assets/");
});
