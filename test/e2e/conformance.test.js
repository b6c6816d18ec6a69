import { once } from "node:events";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run, tool } from "../support/run.js";
import { ROOT } from "../support/server.js";
import { throwawayServer } from "../support/throwaway.js";

test("the conformance scenarios pass, but for the exempt ones", { timeout: 180_000 }, async ({
  onTestFinished,
}) => {
  const server = await throwawayServer();
  // The suite cannot sign in, so this adds a key and changes nothing else.
  const proxy = createServer((incoming, outgoing) => {
    const headers = { ...incoming.headers, authorization: `Bearer ${server.keys.alice}` };
    const upstream = request(
      server.url + incoming.url,
      { method: incoming.method, headers },
      (reply) => reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    );
    incoming.pipe(upstream).on("error", () => outgoing.destroy());
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => {
    proxy.close();
    return server.stop();
  });

  const url = `http://127.0.0.1:${proxy.address().port}/mcp`;
  const exemptions = join(ROOT, "test/e2e/conformance-exemptions.yml");
  const args = ["server", "--url", url, "--expected-failures", exemptions];
  const { code, stdout } = await run(tool("conformance"), args, { cwd: server.folder });
  expect(code, stdout.slice(-4000)).toBe(0);
  for (const scenario of [
    "server-initialize",
    "ping",
    "tools-list",
    "resources-list",
    "dns-rebinding-protection",
  ]) {
    expect(stdout).toMatch(new RegExp(`✓ ${scenario}: [1-9]\\d* passed, 0 failed`));
  }
});
