import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "jsonc-parser";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { consoleVisitor } from "../support/oauth.js";
import { run } from "../support/run.js";
import { BIN, ROOT, startServer, tempFolder } from "../support/server.js";
import { getJson, modernClient, request } from "../support/wire.js";

const PATIENT = { timeout: 50_000, interval: 100 };
const ANY = "__schemaless__";

const WORKER = `
import server, { EchoAgent } from "echo-mcp";
import { DurableObject } from "cloudflare:workers";
import { greeting } from "../lib/greeting.ts";
import page from "./page.html";
export { SessionDirectory } from "echo-mcp";
export class Mine extends EchoAgent {}
export class Counter extends DurableObject {
  next() {
    this.ctx.storage.kv.put("n", (this.ctx.storage.kv.get("n") ?? 0) + 1);
    return this.ctx.storage.kv.get("n");
  }
}
export default {
  async fetch(request: Request, env, ctx) {
    if (new URL(request.url).pathname !== "/own") return server.fetch(request, env, ctx);
    const count = await env.COUNTER.getByName("one").next();
    const row = await env.DB.prepare("SELECT 7 AS seven").first();
    return Response.json({ greeting, page, count, row, built: BUILT, vars: [env.TEAM, env.TOKEN] });
  },
};`;

/** The first release's project, with the package's source in place of an installation. */
function releasedProject() {
  const cwd = tempFolder();
  cpSync(join(ROOT, "test/fixtures/released-project"), cwd, { recursive: true });
  const write = (file, text) => {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  };
  write("node_modules/echo-mcp/package.json", '{"name":"echo-mcp","exports":"./index.js"}');
  const source = JSON.stringify(join(ROOT, "src/index.ts"));
  write(
    "node_modules/echo-mcp/index.js",
    `export * from ${source}; export { default } from ${source};`,
  );
  const config = parse(readFileSync(join(cwd, "wrangler.jsonc"), "utf8"));
  return { cwd, write, config };
}

// One server goes through these in order.
describe("serve in a project", { timeout: 120_000 }, () => {
  const { cwd, write, config } = releasedProject();
  let server, alice, session, visitor;
  const own = () => getJson(alice, "/own");

  /** Writes a file, and waits for the server to say this. */
  async function edit(file, text, said) {
    const from = server.output().length;
    write(file, text);
    await expect.poll(() => server.output().slice(from), PATIENT).toContain(said);
    return server.output().slice(from);
  }

  beforeAll(async () => {
    // As a release did, this first run serves the package's own Worker.
    renameSync(join(cwd, "wrangler.jsonc"), join(cwd, "later.jsonc"));
    server = await startServer({ cwd });
    alice = { url: server.url, key: server.keys.alice };
    ({ session } = await (await modernClient(alice, { name: "job" })).echo(ANY, "before"));
    visitor = await consoleVisitor(server.url, server.keys.olga);

    config.durable_objects.bindings[0].class_name = "Mine";
    config.durable_objects.bindings.push({ name: "COUNTER", class_name: "Counter" });
    config.migrations.push({
      tag: "v2",
      renamed_classes: [{ from: "EchoAgent", to: "Mine" }],
      new_sqlite_classes: ["Counter"],
    });
    // The first deploy writes the id.
    config.kv_namespaces[0].id = "0123456789abcdef0123456789abcdef";
    config.build.command = "npx --no echo-mcp build contracts";
    config.d1_databases = [{ binding: "DB", database_name: "mine" }];
    config.services = [{ binding: "OTHER", service: "another-worker" }];
    config.define = { BUILT: '"today"' };
    config.vars = { TEAM: "blue", RETENTION_DAYS: 0, PUBLIC_URL: "https://echo.example.com" };
    write("wrangler.jsonc", JSON.stringify(config));
    write("contracts/mine-v1.json", '{"type":"object"}');
    write("src/index.ts", WORKER);
    write("src/page.html", "<p>Mine</p>");
    write("lib/greeting.ts", 'export const greeting = "hello";');
    write(".dev.vars", "TOKEN=local");
    await server.restart();
  });

  afterAll(async () => {
    await server?.stop();
    rmSync(cwd, { recursive: true });
  });

  test("runs its routes, classes, bindings and schemas", async () => {
    expect(await own()).toEqual({
      greeting: "hello",
      page: "<p>Mine</p>",
      count: 1,
      row: { seven: 7 },
      built: "today",
      vars: ["blue", "local"],
    });
    expect((await (await modernClient(alice)).echo("mine-v1", {})).seq).toBe(1);
    expect((await getJson(alice, `/api/sessions/${session}`)).expires_at).toBeNull();
    expect(server.output()).toContain("only a deployment takes PUBLIC_URL from vars");
  });

  test("opens the logs and sign-ins that the package's Worker stored", async () => {
    expect((await (await modernClient(alice, { name: "job" })).echo(ANY, "after")).seq).toBe(2);
    expect((await getJson(alice, "/api/sessions?name=job")).sessions).toHaveLength(1);
    expect((await visitor.open(`${server.url}/console`)).text).toContain("/console/assets/");
  });

  test("names a setting that is added to vars and is not used here", async () => {
    const vars = { ...config.vars, OPERATORS: "ops@example.com" };
    const said = await edit("wrangler.jsonc", JSON.stringify({ ...config, vars }), "from vars");
    expect(said).toMatch(/only a deployment takes .*OPERATORS/);
  });

  test("keeps the last good code through each kind of mistake, and reloads a mend", async () => {
    const KEPT = "Keeping the last good code";
    const mended = 'export const greeting = "again";';
    const said = await edit("lib/greeting.ts", "export const greeting = ;", KEPT);
    expect(said).toMatch(/Unexpected ";".*lib\/greeting\.ts:1:24.*export const greeting = ;/s);
    expect(said).not.toContain("    at ");
    expect((await own()).greeting).toBe("hello");
    await edit("lib/greeting.ts", 'export const greeting = "hello";', "The error is gone");

    expect(await edit("lib/greeting.ts", `${mended} throw new Error("too soon");`, KEPT)).toContain(
      "lib/greeting.ts threw as it loaded. Error: too soon",
    );
    await expect.poll(() => own().catch(() => {}), PATIENT).toMatchObject({ greeting: "hello" });

    await edit("lib/greeting.ts", mended, "Reloaded");
    expect(await own()).toMatchObject({ greeting: "again", count: 4 });

    await edit(
      "src/index.ts",
      WORKER.replace("export class Mine", "class Mine"),
      "must export Mine",
    );
    await edit("wrangler.jsonc", "{ ECHO", "wrangler.jsonc:1:");
    expect((await own()).greeting).toBe("again");
  });
});

test("the keys that a project's first run saves do not restart it", { timeout: 120_000 }, async ({
  onTestFinished,
}) => {
  const { cwd, write } = releasedProject();
  write("schemas/a.json", "{}");
  const server = await startServer({ cwd, env: { ECHO_KEYS: undefined } });
  onTestFinished(() => server.stop().then(() => rmSync(cwd, { recursive: true })));
  // A failed reload shows that the watcher has been through the new file.
  write("schemas/a.json", "{");
  await expect.poll(server.output, PATIENT).toContain("Keeping the last good schemas");
  write("schemas/a.json", "[");
  await expect.poll(() => server.output().split("Keeping").length, PATIENT).toBe(3);
  expect(server.output()).not.toContain("Reloaded");
});

test("a project that does not build does not start, and says where", async ({ onTestFinished }) => {
  const { cwd, write } = releasedProject();
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  write("src/index.ts", "export default {");
  const { code, stderr } = await run(process.execPath, [BIN, "serve", "--port", "0"], { cwd });
  expect([code, stderr]).toEqual([1, expect.stringContaining("src/index.ts:1:16")]);
  expect(stderr).not.toContain("    at ");
});

test("in a Worker that only calls the server, serve runs the package's", async ({
  onTestFinished,
}) => {
  const cwd = tempFolder();
  cpSync(join(ROOT, "examples/rpc-agent"), cwd, { recursive: true });
  const server = await startServer({ cwd });
  onTestFinished(() => server.stop().then(() => rmSync(cwd, { recursive: true })));
  expect((await request({ url: server.url }, "/health")).status).toBe(200);
});
