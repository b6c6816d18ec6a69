import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "jsonc-parser";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { nodeIsRecent } from "../../bin/newer-node.js";
import { blocksIn } from "../support/guides.js";
import { consoleVisitor } from "../support/oauth.js";
import { run, tool } from "../support/run.js";
import { ROOT, startServer, tempFolder } from "../support/server.js";
import { postJson, streamableClient } from "../support/wire.js";
import { packCheckout } from "./checkout.js";
import { env, LONG, succeed } from "./user-shell.js";

const scratch = tempFolder();

afterAll(() => rmSync(scratch, { recursive: true }), LONG);

const REQUIRED = `require("node:test")("require works", async () => {
  const server = await require("echo-mcp/testing").startTestServer();
  require("node:assert").ok((await fetch(server.url + "/health")).ok);
  await server.stop();
});`;

let tarball;
beforeAll(async () => {
  tarball = await packCheckout(scratch);
}, LONG);

describe.each([
  ["tarball", () => tarball],
  // This installs the last commit, not the working tree.
  ["git URL", () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`],
])("installed from a %s", { timeout: LONG }, (name, source) => {
  const cwd = join(scratch, `My ${name}`);
  const project = join(cwd, "my-echo");
  const guide = (language) => blocksIn("docs/guides/first-project.md", language);
  const write = (file, text) => writeFileSync(join(project, file), text);
  let npx, cached;

  beforeAll(async () => {
    mkdirSync(cwd);
    const spec = source();
    const [program, ...args] = guide("sh")[0]
      .split("\n")[0]
      .split(" ")
      .map((word) => word.replace("SOURCE", spec));
    await succeed(cwd, program, ...args);
    npx = [program, ...args.slice(0, args.indexOf("echo-mcp"))];
    [cached] = (await succeed(cwd, ...npx, "which", "echo-mcp")).match(/^.*\/_npx\/\w+/);
  }, LONG);

  // What npx kept for this run.
  afterAll(() => cached && rmSync(cached, { recursive: true, force: true }), LONG);

  test("init shares the packages that npx fetched, and adds only a Node that is needed", async () => {
    const inode = (folder, name) =>
      statSync(join(folder, "node_modules", name, "package.json")).ino;
    // Across disks they are copies.
    const isOneDisk = statSync(cached).dev === statSync(project).dev;
    for (const name of ["echo-mcp", "wrangler", "workerd", "zod"]) {
      expect(inode(project, name) === inode(cached, name), name).toBe(isOneDisk);
    }
    const ownNode = await succeed(cwd, "node", "-p", "process.versions.node");
    expect(existsSync(join(project, "node_modules/node"))).toBe(!nodeIsRecent(ownNode));
    expect(readFileSync(join(project, "package-lock.json"), "utf8")).not.toContain("_npx");
  });

  test("npx echo-mcp serve serves an echo and the console", async ({ onTestFinished }) => {
    const server = await startServer({ command: [...npx, "echo-mcp", "serve"], cwd, env });
    onTestFinished(server.stop);
    const client = await streamableClient({ url: server.url, key: server.keys.alice });
    expect((await client.echo("zenlix-agent-stage-v1", { stage: "installed" })).seq).toBe(1);
    const browser = await consoleVisitor(server.url, server.keys.olga);
    const page = (await browser.open(`${server.url}/console`)).text;
    const [script] = page.match(/\/console\/assets\/[\w.-]+\.js/);
    expect((await browser.open(server.url + script)).headers.get("Content-Type")).toContain(
      "javascript",
    );
    const ownNode = await succeed(cwd, "node", "-p", "process.versions.node");
    expect(server.output().includes("running under Node 24")).toBe(!nodeIsRecent(ownNode));
  });

  test("docs/guides/first-project.md leads to a message and a route of one's own", async ({
    onTestFinished,
  }) => {
    rmSync(cached, { recursive: true });
    write("schemas/order-status-v1.json", guide("json")[0]);
    const server = await startServer({ command: ["npm", "start", "--"], cwd: project, env });
    onTestFinished(server.stop);
    const settings = { ...env, ECHO_URL: server.url, ECHO_KEY: server.keys.alice };
    const send = () => run("node", ["send.js"], { cwd: project, env: settings });
    write("send.js", guide("js")[0]);
    expect(await send()).toMatchObject({ code: 0, stdout: "Logged as message 1.\n" });
    write("send.js", guide("js")[0].replace("shipped", "sent"));
    expect((await send()).stderr).toMatch(/packed.*shipped.*delivered/);

    write("src/index.ts", guide("ts")[0]);
    await expect.poll(server.output, { timeout: 120_000 }).toContain("Reloaded");
    expect(await (await fetch(`${server.url}/hello`)).text()).toBe("Hello");
  });

  test("the docs' code type-checks in the project, and their tests pass", async () => {
    write("src/subclass.ts", blocksIn("docs/guides/rpc.md", "ts").at(-1));
    write("src/zod.ts", 'import { z } from "zod"; export default z.object({});');
    expect(await run(tool("tsc"), ["-p", project])).toMatchObject({ code: 0, stdout: "" });
    for (const [index, code] of blocksIn("docs/guides/testing.md", "js").entries()) {
      write(`guide-${index}.test.js`, code);
    }
    write("required.test.cjs", REQUIRED);
    expect(await succeed(project, "node", "--test", "--test-reporter=tap")).toContain("# pass 4\n");
  });

  test("docs/guides/nextjs.md takes the types and the client from the project", async () => {
    const [setUp] = blocksIn("docs/guides/nextjs.md", "sh");
    // The readers' tests have Next.js itself.
    const unneeded = "dependencies.next dependencies.react dependencies.react-dom devDependencies";
    const withoutNext = setUp.replace("npm install", `npm pkg delete ${unneeded} && npm install`);
    await succeed(project, "sh", "-ec", withoutNext);
    const app = join(cwd, "job-app");
    expect(readFileSync(join(app, "lib/echo-types.ts"), "utf8")).toContain("order-status-v1");
    const check = 'require("echo-mcp-client").subscribe.name';
    expect(await succeed(app, "node", "-p", check)).toBe("subscribe\n");
    expect(existsSync(join(app, "app/page.tsx"))).toBe(true);
  });

  test("the project builds for Cloudflare with its own schemas, or not at all", async () => {
    const deploy = ["run", "deploy", "--", "--dry-run", "--outdir", "out"];
    writeFileSync(join(project, "schemas/own-v1.json"), '{"type":"objekt"}');
    expect((await run("npm", deploy, { cwd: project, env })).code).not.toBe(0);
    expect(existsSync(join(project, "out/index.js"))).toBe(false);

    writeFileSync(join(project, "schemas/own-v1.json"), '{"type":"object"}');
    await succeed(project, "npm", ...deploy);
    const script = readFileSync(join(project, "out/index.js"), "utf8");
    expect([script.includes("own-v1"), /preact|jsonc-parser/.test(script)]).toEqual([true, false]);
    expect(existsSync(join(project, "node_modules/echo-mcp/dist/index.d.ts"))).toBe(true);
  });
});

test("a project from the first release's init takes this package", { timeout: LONG }, async ({
  onTestFinished,
}) => {
  const cwd = join(scratch, "released-project");
  cpSync(join(ROOT, "test/fixtures/released-project"), cwd, { recursive: true });
  cpSync(join(ROOT, "schemas"), join(cwd, "schemas"), { recursive: true });
  cpSync(tarball, join(cwd, "echo-mcp.tgz"));
  // Without its own copy of Wrangler, as a build machine installs it.
  await succeed(cwd, "npm", "install", "--prefer-offline", "--omit=dev");
  expect(existsSync(join(cwd, "node_modules/.bin/wrangler"))).toBe(true);

  await succeed(cwd, "npm", "install", "--prefer-offline");
  await succeed(cwd, "npm", "run", "check");
  expect(await succeed(cwd, "npm", "run", "deploy", "--", "--dry-run")).toContain("OAUTH_KV");
  const server = await startServer({ command: ["npm", "start", "--"], cwd, env });
  onTestFinished(server.stop);
  const alice = { url: server.url, key: server.keys.alice };
  const client = await streamableClient(alice, { query: "view=live" });
  expect((await client.echo("zenlix-agent-stage-v1", { stage: "updated" })).seq).toBe(1);

  // The view is among the assets that its config already names, and is not in the script.
  const { contents } = (await client.ask("resources/read", { uri: "ui://echo/session" })).result;
  const { assets } = parse(readFileSync(join(cwd, "wrangler.jsonc"), "utf8"));
  expect(contents[0].text).toBe(readFileSync(join(cwd, assets.directory, "view.html"), "utf8"));

  // So is the page that a link opens.
  const { url } = await postJson(alice, `/api/sessions/${client.id}/read-tokens`);
  const page = await fetch(url);
  const script = /<script[^>]* src="([^"]+)"/.exec(await page.text())[1];
  expect([page.status, (await fetch(new URL(script, url))).status]).toEqual([200, 200]);
});

test("a checkout builds for Cloudflare", { timeout: LONG }, async () => {
  expect(await succeed(ROOT, "npm", "run", "deploy", "--", "--dry-run")).toContain("OAUTH_KV");
});
