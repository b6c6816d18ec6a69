import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../../src/cli/paths.ts";
import { withFolder } from "./support.js";

const run = (cwd, ...args) =>
  spawnSync(process.execPath, [join(PACKAGE_ROOT, "src/cli/main.ts"), ...args], {
    cwd,
    encoding: "utf8",
  });

const GOOD = { "schemas/good.json": { type: "string", format: "uri", requird: [] } };
const MIXED = { ...GOOD, "schemas/bad.json": { minimum: "x" } };

test("check passes with warnings, and reads ./schemas by default", () =>
  withFolder(GOOD, (folder) => {
    expect(run(folder, "check")).toMatchObject({
      status: 0,
      stdout: "ok  good\n1 schema ok, 0 errors, 1 warning\n",
      stderr: expect.stringMatching(/^schemas.good\.json:4:14: warning: \/requird/),
    });
  }));

test("check says what keeps a schema from strict mode", () =>
  withFolder({ "schemas/open-v1.json": { type: "object" } }, (folder) => {
    expect(run(folder, "check").stdout).toMatch(
      /^ok {2}open-v1\n +not strict: the payload is an object/,
    );
    expect(JSON.parse(run(folder, "check", "--json").stdout)).toMatchObject({
      schemas: ["open-v1"],
      warnings: [],
      tools: [
        { schema_id: "open-v1", name: "echo_open_v1", strict: false, obstacles: [{ path: "" }] },
      ],
    });
  }));

test("check --json exits with 1 on an error", () =>
  withFolder(MIXED, (folder) => {
    const { status, stdout } = run(folder, "check", "schemas", "--json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      schemas: ["good"],
      errors: [
        { file: join("schemas", "bad.json"), schema_id: "bad", message: "/minimum must be number" },
      ],
    });
  }));

test("types writes its file, and says what Zod does not enforce", () =>
  withFolder(GOOD, (folder) => {
    expect(run(folder, "types", "--out", "new/echo.ts")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("good: format"),
    });
    expect(readFileSync(join(folder, "new/echo.ts"), "utf8")).toContain(
      "export type Good = string;",
    );
  }));

test("types writes nothing from broken schemas, or over a schema", () =>
  withFolder(MIXED, (folder) => {
    expect(run(folder, "types", "--out", "echo.ts")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("INVALID_SCHEMA_DEFINITION"),
    });
    expect(existsSync(join(folder, "echo.ts"))).toBe(false);
    expect(run(folder, "types", "schemas/good.json", "--out", "schemas/good.json").status).toBe(1);
    expect(JSON.parse(readFileSync(join(folder, "schemas/good.json"), "utf8")).type).toBe("string");
  }));

test("types --check fails on a file that is missing or stale, and writes nothing", () =>
  withFolder(GOOD, (folder) => {
    const check = () => run(folder, "types", "--check", "--out", "echo.ts");
    const file = join(folder, "echo.ts");
    expect(check()).toMatchObject({ status: 1, stderr: expect.stringContaining("is missing") });
    expect(existsSync(file)).toBe(false);

    run(folder, "types", "--out", "echo.ts");
    const asOnWindows = readFileSync(file, "utf8").replaceAll("\n", "\r\n");
    writeFileSync(file, asOnWindows);
    expect(check()).toMatchObject({ status: 0, stdout: "echo.ts is up to date.\n" });

    writeFileSync(join(folder, "schemas/more.yaml"), "type: number");
    expect(check()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("is out of date. Run: echo-mcp types --out echo.ts"),
    });
    expect(readFileSync(file, "utf8")).toBe(asOnWindows);
  }));

test("a module's output stays out of --json, and only --all fails on a file that is left out", () => {
  const source = 'import { z } from "zod"; console.log("hi"); export default z.string();';
  return withFolder({ "schemas/a.schema.ts": source, "schemas/b.yaml": "type: [" }, (folder) => {
    const { status, stdout } = run(folder, "check", "--json");
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      schemas: ["a"],
      left_out: [join("schemas", "b.yaml")],
    });
    expect(run(folder, "check", "--all")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("1 file left out"),
    });
    expect(run(folder, "types", "--out", "schemas/a.schema.ts").status).toBe(1);
    expect(readFileSync(join(folder, "schemas/a.schema.ts"), "utf8")).toBe(source);
  });
});
