import { join } from "node:path";
import { build } from "esbuild";
import { Response } from "miniflare";
import { expect, onTestFinished, test } from "vitest";
import { startRuntime } from "../../src/cli/serve/runtime.ts";
import { job, useServer } from "../e2e/client/support.js";
import { blocksIn } from "../support/guides.js";
import { ROOT } from "../support/server.js";
import { useFolder } from "./support.js";

const context = useServer();
const { as } = context;
const folder = useFolder();

/** Runs a Worker whose only way to the server is the binding `ECHO`, and gives its answer. */
async function answerOf(source) {
  const { url, port, keys } = context.server;
  const { outputFiles } = await build({
    stdin: { contents: source, loader: "ts", resolveDir: ROOT },
    alias: { "echo-mcp/client": join(ROOT, "src/client/index.ts") },
    bundle: true,
    format: "esm",
    write: false,
  });
  const worker = {
    name: "app",
    compatibilityDate: "2025-01-01",
    modules: [{ type: "ESModule", path: "worker.js", contents: outputFiles[0].text }],
    bindings: { ECHO_URL: url, ECHO_KEY: keys.alice },
    serviceBindings: { ECHO: { external: { address: `127.0.0.1:${port}`, http: {} } } },
    outboundService: () => new Response("", { status: 418 }),
  };
  const runtime = await startRuntime({ workers: [worker], data: folder });
  onTestFinished(() => runtime.dispose());
  return (await fetch(await runtime.ready)).json();
}

async function subscribeWith(fetchOption) {
  const { id } = await job(as("alice"), "a", "b");
  await as("alice").endSession(id);
  return answerOf(`
    import { subscribe } from "echo-mcp/client";
    export default {
      async fetch(_, env) {
        const options = { url: env.ECHO_URL, token: env.ECHO_KEY, session: "${id}", fetch: ${fetchOption} };
        return Response.json(await Array.fromAsync(subscribe(options), ({ payload }) => payload).catch(String));
      },
    };`);
}

test("the Worker in docs/reference/client.md emits through its binding", async () => {
  const source = blocksIn("docs/reference/client.md", "ts").find((code) =>
    code.includes("env.ECHO"),
  );
  expect(await answerOf(source)).toMatchObject({ seq: 1, payload: "hello" });
});

test.each(["env.ECHO", "env.ECHO.fetch.bind(env.ECHO)"])(
  "a subscriber reads through %s",
  async (form) => {
    expect(await subscribeWith(form)).toEqual(["a", "b"]);
  },
);

test("the binding's method alone is not tried for ever", async () => {
  expect(await subscribeWith("env.ECHO.fetch")).toMatch(/^TypeError: .*fetch: env.SERVICE`/);
});
