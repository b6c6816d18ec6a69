import { once } from "node:events";
import { globSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startRuntime } from "../../src/cli/serve/runtime.ts";
import { launchBrowser } from "../support/browser.js";
import { run, tool } from "../support/run.js";
import { ROOT, startServer, tempFolder } from "../support/server.js";
import { env, LONG, succeed } from "./user-shell.js";

const WIDE = '{"b":9007199254740993,"a":"調査"}';

// A whole job, for every runtime.
const JOB = `
  import { createClient, subscribe } from "echo-mcp-client";
  export async function job({ url, key, name }) {
    const echo = createClient({ url, token: key });
    const { id: session } = await echo.openSession(name);
    const { token } = await echo.createReadToken(session);
    const seen = [];
    const reading = (async () => {
      for await (const message of subscribe({ url, session, token })) seen.push(message.payload_text);
    })();
    await echo.emit("__schemaless__", 1, { session_name: name });
    await echo.emitText("__schemaless__", ${JSON.stringify(WIDE)}, { session_name: name });
    await echo.endSession(session);
    await reading;
    const log = await echo.exportLog(session, { max_bytes: 1 });
    const text = await new Response(log.body).text();
    return { seen, exported: text.match(/(?<="payload":).*(?=})/g) };
  }`;
const DONE = { seen: ["1", WIDE], exported: ["1", WIDE] };

const app = tempFolder();
const write = (name, text) => writeFileSync(join(app, name), text);
const site = createServer((_, response) => response.setHeader("Content-Type", "text/html").end());
let server;
let origin;

beforeAll(async () => {
  const tarball = await succeed(ROOT, process.execPath, "scripts/pack-client.js", app);
  write("package.json", '{"type":"module"}');
  write("job.js", JOB);
  await succeed(app, "npm", "install", "--prefer-offline", tarball.trim());
  await once(site.listen(0, "127.0.0.1"), "listening");
  origin = `http://127.0.0.1:${site.address().port}`;
  server = await startServer({ env: { ALLOWED_ORIGINS: origin } });
}, LONG);

afterAll(async () => {
  site.close();
  await server?.stop();
  rmSync(app, { recursive: true });
});

async function bundle(contents) {
  const options = { bundle: true, minify: true, format: "esm", write: false };
  return (await build({ ...options, stdin: { contents, resolveDir: app } })).outputFiles[0].text;
}

const jobCall = (name) =>
  `job(${JSON.stringify({ url: server.url, key: server.keys.alice, name })})`;

test("it installs in under 2 MB, with no server code", () => {
  const sizes = globSync("node_modules/**", { cwd: app }).map(
    (path) => statSync(join(app, path)).size,
  );
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(2_000_000);
  expect(globSync("*", { cwd: join(app, "node_modules") }).sort()).toEqual([
    "echo-mcp-client",
    "eventsource-parser",
  ]);
  const dist = join(app, "node_modules/echo-mcp-client/dist");
  expect(globSync("*", { cwd: dist }).sort()).toEqual([
    "client",
    "commands.cjs",
    "commonjs",
    "echo",
  ]);
  expect(readFileSync(join(dist, "client/react.js"), "utf8")).toMatch(/^"use client"/);
});

test("subscribe bundles to under 5.5 KB gzipped", async () => {
  const script = await bundle('export { subscribe } from "echo-mcp-client"');
  expect(gzipSync(script).length).toBeLessThan(5500);
});

test("its types stand alone", async () => {
  write(
    "typed.ts",
    `import { subscribe } from "echo-mcp-client";
     import { useMessages } from "echo-mcp-client/react";
     for await (const message of subscribe<{ a: number }>({ url: "", session: "" })) {
       if (message.schema_id === "a") message.payload.toFixed();
     }
     useMessages({ url: "", session: null }).messages[0]?.payload_text.trim();`,
  );
  const compilerOptions = {
    module: "nodenext",
    strict: true,
    noEmit: true,
    skipLibCheck: false,
    types: [],
  };
  write("tsconfig.json", JSON.stringify({ compilerOptions, files: ["typed.ts"] }));
  await succeed(app, process.execPath, tool("tsc"));
});

describe("it runs a job", () => {
  test("in the machine's own Node", async () => {
    write(
      "node.js",
      `import { job } from "./job.js"; console.log(JSON.stringify(await ${jobCall("node")}));`,
    );
    expect(JSON.parse(await succeed(app, "node", "node.js"))).toEqual(DONE);
  });

  test("in workerd, with no compatibility flag", async () => {
    const contents = await bundle(`import { job } from "./job.js";
      export default { fetch: async () => Response.json(await ${jobCall("workerd")}) };`);
    const modules = [{ type: "ESModule", path: "worker.js", contents }];
    const worker = { name: "app", compatibilityDate: "2025-01-01", modules };
    const runtime = await startRuntime({ data: join(app, "state"), workers: [worker] });
    onTestFinished(() => runtime.dispose());
    expect(await (await fetch(await runtime.ready)).json()).toEqual(DONE);
  });

  test("in Chromium, from an allowed origin", async () => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(origin);
    await page.evaluate(await bundle('import { job } from "./job.js"; window.job = job;'));
    expect(await page.evaluate(jobCall("chromium"))).toEqual(DONE);
  });
});

describe("its commands, in the machine's own Node", () => {
  const shell = (script) => {
    const PATH = join(app, "node_modules/.bin") + delimiter + env.PATH;
    const given = { ...env, PATH, ECHO_URL: server.url, ECHO_KEY: server.keys.olga };
    return run("sh", ["-ec", script], { cwd: app, env: given });
  };

  test(
    "run a job, save it and restore it",
    async () => {
      const { code, stdout, stderr } = await shell(`
      echo-mcp run --name gate -- echo-mcp emit task-result-v1 '{"status":"success","summary":"Built"}'
      echo-mcp wait gate
      echo-mcp export --dir backup --name gate
      echo-mcp import backup
      echo-mcp sessions --since 1h
      echo-mcp doctor`);
      expect(code, stdout + stderr).toBe(0);
      expect(stdout).toMatch(/^The job 'gate' succeeded: Built\n.* olga +success +gate /s);
      expect(stderr).toContain("1 already there");
    },
    LONG,
  );

  test(
    "keep two exports out of one folder",
    async () => {
      const { stderr } = await shell(
        "echo-mcp export --dir both & echo-mcp export --dir both || true; wait",
      );
      expect(stderr.match(/another export is using it/g)).toHaveLength(1);
    },
    LONG,
  );

  test("give way to the whole package, if the app has that too", async () => {
    const whole = join(app, "node_modules/echo-mcp");
    mkdirSync(join(whole, "bin"), { recursive: true });
    onTestFinished(() => rmSync(whole, { recursive: true }));
    writeFileSync(join(whole, "package.json"), "{}");
    writeFileSync(join(whole, "bin/echo-mcp.js"), "console.log(process.argv.slice(1).join())");
    expect((await shell("echo-mcp serve")).stdout).toMatch(/echo-mcp\/bin\/echo-mcp.js,serve\n$/);
  });
});
