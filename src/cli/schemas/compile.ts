import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import standalone from "ajv/dist/standalone/index.js";
import formats from "ajv-formats";
import { build } from "esbuild";
import { PACKAGE_ROOT } from "../paths.ts";
import type { Problem } from "./problems.ts";

export { formatProblems, type Problem } from "./problems.ts";

export interface Compilation {
  ids: string[];
  errors: Problem[];
  warnings: Problem[];
  module: string | undefined;
}

export async function compileSchemas(path: string): Promise<Compilation> {
  const files = statSync(path).isDirectory()
    ? readdirSync(path).map((name) => join(path, name))
    : [path];
  const ajv = new Ajv2020({ allErrors: true, strict: false, code: { source: true } });
  formats.default(ajv);
  const errors: Problem[] = [];
  const entries = files
    .filter((file) => /\.json$/i.test(file))
    .flatMap((file) => {
      const id = basename(file).replace(/(\.schema)?\.json$/i, "");
      try {
        const schema = JSON.parse(readFileSync(file, "utf8"));
        ajv.addSchema(schema, id).getSchema(id);
        return [
          {
            id,
            description: schema.description,
            source: JSON.stringify(schema),
            confirm: schema["x-echo-confirm"] === true,
            objectRoot: schema.type === "object",
          },
        ];
      } catch (error) {
        errors.push({ file, schema_id: id, message: String(error), severity: "error" });
        return [];
      }
    });
  const ids = entries.map(({ id }) => id);
  if (errors.length > 0) return { ids, errors, warnings: [], module: undefined };
  const contents = `const validators = {};
    ((exports) => { ${standalone.default(ajv, Object.fromEntries(ids.map((id) => [id, id])))} })(validators);
    const detail = ({ instancePath, params, message }) => {
      const key = params.missingProperty ?? params.additionalProperty;
      return { path: key === undefined ? instancePath : instancePath + "/" + key, message };
    };
    export default ${JSON.stringify(entries)}.map((entry) => ({ ...entry, judge({ value }) {
      const validate = validators[entry.id];
      return validate(value) ? { kind: "valid" } : { kind: "invalid", details: validate.errors.slice(0, 50).map(detail) };
    } }));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: PACKAGE_ROOT },
    bundle: true,
    format: "esm",
    write: false,
  });
  return { ids, errors, warnings: [], module: outputFiles[0]?.text };
}
