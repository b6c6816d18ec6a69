import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "jsonc-parser";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { nodeIsRecent } from "../../bin/newer-node.js";
import { consoleVisitor } from "../support/oauth.js";
import { run } from "../support/run.js";
import { ROOT, startServer, tempFolder } from "../support/server.js";
import { streamableClient } from "../support/wire.js";
import { env, LONG, succeed } from "./user-shell.js";

const scratch = tempFolder();

afterAll(() => rmSync(scratch, { recursive: true }), LONG);

const pack = async (folder) =>
  join(folder, (await succeed(ROOT, "npm", "pack", "-s", "--pack-destination", folder)).trim());

describe.each([
  ["tarball", () => pack(scratch)],
  // This installs the last commit, not the working tree.
  ["git URL", async () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`],
])("installed from a %s", { timeout: LONG }, (name, source) => {
  const cwd = join(scratch, name.replace(" ", "-"));

  beforeAll(async () => {
    mkdirSync(cwd);
    writeFileSync(join(cwd, "package.json"), "{}");
    await succeed(cwd, "npm", "install", "--prefer-offline", await source());
  }, LONG);

  test("npx echo-mcp serve serves an echo and the console", async ({ onTestFinished }) => {
    const server = await startServer({ command: ["npx", "--no", "echo-mcp", "serve"], cwd, env });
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

  test("the project from init builds for Cloudflare with its own schemas, or not at all", async () => {
    const project = join(scratch, `My ${name} project`);
    await succeed(cwd, "npx", "--no", "echo-mcp", "init", project);
    await succeed(project, "npm", "install", "--prefer-offline");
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
  renameSync(await pack(cwd), join(cwd, "echo-mcp.tgz"));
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
});

test("a checkout builds for Cloudflare", { timeout: LONG }, async () => {
  expect(await succeed(ROOT, "npm", "run", "deploy", "--", "--dry-run")).toContain("OAUTH_KV");
});
