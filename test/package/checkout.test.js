import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { nodeIsRecent } from "../../bin/newer-node.js";
import { run } from "../support/run.js";
import { ROOT, startServer, tempFolder } from "../support/server.js";
import { streamableClient } from "../support/wire.js";
import { copyCheckout } from "./checkout.js";
import { env, LONG, succeed } from "./user-shell.js";

const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const commands = Object.keys(scripts).filter((name) => name !== "prepare");

const scratch = tempFolder();
const clone = join(scratch, "my clone");
const isInstalled = (name, cwd = clone) => existsSync(join(cwd, "node_modules", name));
const start = (cwd = clone) => startServer({ command: ["npm", "start", "--"], cwd, env });

/** Runs npm, which must succeed. Says whether it installed anything first. */
async function installs(args, { cwd = clone, settings } = {}) {
  const { code, stdout, stderr } = await run("npm", args, { cwd, env: { ...env, ...settings } });
  expect(code, `npm ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stderr.includes("Installing");
}

async function expectEcho({ url, keys }) {
  const client = await streamableClient({ url, key: keys.alice });
  expect((await client.echo("zenlix-agent-stage-v1", { stage: "cloned" })).seq).toBe(1);
}

function copyOfClone(name) {
  cpSync(clone, join(scratch, name), { recursive: true, verbatimSymlinks: true });
  return join(scratch, name);
}

/** As if a pull had brought a newer lock file. */
const outdate = (cwd) =>
  writeFileSync(join(cwd, "node_modules/commander/package.json"), '{"version":"1.0.0"}');

afterAll(() => rmSync(scratch, { recursive: true }), LONG);

test.each(commands)("npm run %s first installs what it needs", (name) => {
  expect(scripts[name]).toMatch(
    /^(\(node scripts\/install-if-missing\.js (serving|development)\) && |npm test -- )/,
  );
});

// One clone goes through these in order.
describe("a fresh clone", { timeout: LONG }, () => {
  let server;

  beforeAll(async () => {
    await copyCheckout(clone);
    server = await start();
  }, LONG);
  afterAll(() => server?.stop());

  test("npm start takes only what serving needs", async () => {
    await expectEcho(server);
    const tools = ["wrangler", "vitest", "typescript", "rolldown", "@biomejs/biome"];
    expect(tools.filter((name) => isInstalled(name))).toEqual([]);
    const recent = nodeIsRecent(await succeed(clone, "node", "-p", "process.versions.node"));
    expect(isInstalled("node")).toBe(!recent);
    // The script went on under the Node that it had just installed.
    expect(server.output()).not.toContain("running under Node 24");
    const megabytes = Number.parseInt(await succeed(clone, "du", "-sm", "."), 10);
    expect(megabytes).toBeLessThan(recent ? 380 : 500);
  });

  test("the CLI and the demo need no more", async () => {
    const settings = { ECHO_URL: server.url, ECHO_KEY: server.keys.alice };
    for (const args of [
      ["demo", "--", "--pace", "0"],
      ["cli", "--", "sessions"],
      ["cli", "--", "types", "--out", join(scratch, "types.ts")],
    ]) {
      expect(await installs(["run", ...args], { settings })).toBe(false);
    }
  });

  test("an outdated installation is renewed, and stays small", async () => {
    const cwd = copyOfClone("outdated");
    outdate(cwd);
    expect(await installs(["run", "cli", "--", "check"], { cwd })).toBe(true);
    expect(await installs(["run", "cli", "--", "check"], { cwd })).toBe(false);
    expect(isInstalled("wrangler", cwd)).toBe(false);
  });

  test("a project that its init makes, which links to it, builds for Cloudflare", async () => {
    const project = join(scratch, "project");
    await succeed(copyOfClone("linked"), "npm", "run", "cli", "--", "init", project);
    expect(await succeed(project, "npm", "run", "deploy", "--", "--dry-run")).toContain("OAUTH_KV");
  });

  test("npm test adds the rest under the running server, but not the client libraries", async () => {
    const written = () => statSync(join(clone, "node_modules/miniflare/package.json")).birthtimeMs;
    const before = written();
    expect(await installs(["test", "--", "test/worker/rpc.test.js"])).toBe(true);
    expect(written()).toBe(before);
    await expectEcho(server);
    expect(existsSync(join(clone, "test/clients/node_modules"))).toBe(false);
    const lock = (folder) => readFileSync(join(folder, "package-lock.json"), "utf8");
    expect(lock(clone) === lock(ROOT)).toBe(true);
  });

  test("after that nothing installs again", async ({ onTestFinished }) => {
    const second = await start();
    onTestFinished(second.stop);
    await expectEcho(second);
    expect(second.output()).not.toContain("Installing");
    expect(await installs(["run", "deploy", "--", "--dry-run"])).toBe(false);
    expect(await installs(["run", "secret", "--", "--help"])).toBe(false);
  });
});

test.each([".", "test/clients"])("the lock file in %s names no registry", (folder) => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, folder, "package-lock.json"), "utf8"));
  expect(Object.keys(packages).filter((place) => packages[place].resolved)).toEqual([]);
});
