import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { runInThisContext } from "node:vm";
import { PACKAGE_ROOT } from "../../../src/cli/paths.ts";
import { compileSchemas, formatProblems } from "../../../src/compiler/compile.ts";
import { readPayload } from "../../../src/echo/payload.ts";

export const DRAFT_04 = "http://json-schema.org/draft-04/schema#";
export const DRAFT_06 = "http://json-schema.org/draft-06/schema#";
export const DRAFT_07 = "http://json-schema.org/draft-07/schema#";
export const DRAFT_2019 = "https://json-schema.org/draft/2019-09/schema";
export const DRAFT_2020 = "https://json-schema.org/draft/2020-12/schema";

/** A number with exactly these digits, for `JSON.stringify`. */
export const digits = (text) => JSON.rawJSON(text);

/** Calls `use` with a folder of these files. Text and bytes are written as they are. */
export async function withFolder(files, use) {
  const folder = mkdtempSync(join(tmpdir(), "echo-schemas-"));
  try {
    for (const [name, content] of Object.entries(files)) {
      const isRaw = typeof content === "string" || Buffer.isBuffer(content);
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
    }
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** As `withFolder`, for a project that has this checkout's packages installed. */
export const withProject = (files, use) =>
  withFolder(files, (folder) => {
    symlinkSync(join(PACKAGE_ROOT, "node_modules"), join(folder, "node_modules"), "junction");
    return use(folder);
  });

export const compile = (files, path = ".") =>
  withFolder(files, (folder) => compileSchemas(join(folder, path)));

/** Runs a generated module as a script, which unlike a module can be garbage collected. */
export const loadModule = (module) =>
  runInThisContext(`(() => { "use strict"; ${module.replace(/^export default/m, "return")} })()`);

/** The built-in schemas by id, each with `verdict(value)` and `accepts(value)`. */
export async function serve(files, path) {
  const { errors, module } = await compile(files, path);
  if (!module) throw new Error(formatProblems(errors));
  return servedBy(module);
}

export function servedBy(module) {
  return new Map(
    loadModule(module).map((schema) => {
      const verdict = (value) => schema.judge(readPayload(JSON.stringify(value)));
      return [schema.id, { ...schema, verdict, accepts: (v) => verdict(v).kind === "valid" }];
    }),
  );
}

export const built = async (schema) => (await serve({ "s.json": schema })).get("s");

/** The faults of an invalid value, as "path message". */
export async function faults(schema, value) {
  const { kind, details } = (await built(schema)).verdict(value);
  if (kind !== "invalid") throw new Error(`The value is ${kind}.`);
  return details.map(({ path, message }) => `${path} ${message}`.trim());
}

export const messages = (problems) => problems.map(({ message }) => message);

export const nest = (depth, wrap, core) =>
  Array.from({ length: depth }).reduce((inner) => wrap(inner), core);

export const closed = (properties, required) => ({
  type: "object",
  properties,
  required,
  additionalProperties: false,
});

/** What strict `tsc` has against these files: nothing, if they pass. */
export function typeCheck(files) {
  const config = {
    extends: join(PACKAGE_ROOT, "tsconfig.base.json"),
    compilerOptions: { types: [], exactOptionalPropertyTypes: true },
  };
  const project = { ...files, "tsconfig.json": config, "package.json": { type: "module" } };
  return withProject(project, (folder) => {
    const tsc = join(PACKAGE_ROOT, "node_modules/typescript/bin/tsc");
    const { status, stdout } = spawnSync(process.execPath, [tsc, "-p", folder], {
      encoding: "utf8",
    });
    return status === 0 ? stdout : `tsc exited with ${status}: ${stdout}`;
  });
}
