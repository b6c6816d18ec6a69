import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { blocksIn } from "../support/guides.js";
import { run } from "../support/run.js";
import { cleanEnv, ROOT, WITH_BUILT_ONCE } from "../support/server.js";
import { throwawayServer } from "../support/throwaway.js";

const PATIENT = { timeout: 30_000, interval: 100 };
let cwd;

function write(file, text) {
  mkdirSync(dirname(join(cwd, file)), { recursive: true });
  writeFileSync(join(cwd, file), text);
}

// An app inside the checkout, where Zod is found, with the package's source in place of an installation.
beforeAll(() => {
  mkdirSync(join(ROOT, ".echo"), { recursive: true });
  cwd = mkdtempSync(join(ROOT, ".echo/app-"));
  write("package.json", '{"type":"module"}');
  write("node_modules/echo-mcp/package.json", '{"type":"module","exports":{"./*":"./*.js"}}');
  for (const [name, source] of Object.entries({ client: "client/index", testing: "cli/testing" })) {
    write(`node_modules/echo-mcp/${name}.js`, `export * from "../../../../src/${source}.ts";`);
  }
});

afterAll(() => rmSync(cwd, { recursive: true }));

test("the tests in docs/guides/testing.md pass, whatever the developer's own settings", {
  timeout: 120_000,
}, async () => {
  write("schemas/order-status-v1.json", blocksIn("docs/guides/first-project.md", "json")[0]);
  write(".dev.vars", "RATE_LIMIT=fast");
  for (const [index, code] of blocksIn("docs/guides/testing.md", "js").entries()) {
    write(`guide-${index}.test.js`, code);
  }
  const env = { ...WITH_BUILT_ONCE, RETENTION_DAYS: "soon" };
  const { code, stdout } = await run(process.execPath, ["--test", "--test-reporter=tap"], {
    cwd,
    env,
  });
  expect([code, stdout]).toEqual([0, expect.stringContaining("# pass 3\n")]);
});

test("a server that cannot start says why", async () => {
  await expect(throwawayServer({ schemas: { "a/b": { type: "strng" } } })).rejects.toThrow(
    /did not start.*a_b.*did you mean "string"/s,
  );
  await expect(throwawayServer({ schemas: { old: { "~standard": {} } } })).rejects.toThrow(
    '"old" cannot give its JSON Schema',
  );
});

test.for([
  ["ends without stopping it", ""],
  ["is killed", 'process.kill(process.pid, "SIGKILL");'],
])("a server goes, with its data, when its test %s", async ([, ending]) => {
  const program = `import { startTestServer } from "echo-mcp/testing";
    const { url, output } = await startTestServer({ schemas: {} });
    console.log(JSON.stringify({ url, data: output().match(/Data +(.*)/)[1] }));
    ${ending}`;
  const child = spawn(process.execPath, ["--input-type=module", "-e", program], {
    cwd,
    env: cleanEnv(WITH_BUILT_ONCE),
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [[printed]] = await Promise.all([once(child.stdout, "data"), once(child, "exit")]);
  const { url, data } = JSON.parse(printed);
  await expect.poll(() => fetch(`${url}/health`).catch(() => "down"), PATIENT).toBe("down");
  await expect.poll(() => existsSync(join(data, "../..")), PATIENT).toBe(false);
});
