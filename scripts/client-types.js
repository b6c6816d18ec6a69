// In its source, the client takes its types from the contract's Zod schemas. This spells them out
// in its declaration files, with each description as a comment, so that a program needs no Zod.
import { globSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as inputs from "../src/contract/inputs.ts";
import * as shapes from "../src/contract/shapes.ts";

const SCHEMAS = { Shape: shapes, Given: inputs };
const USE = /\b(Shape|Given)<"(\w+)">/g;
const ALIAS = /^export type (\w+) = Shape<"(\w+)">;$/gm;
const IMPORT = /^import type .* from "\.\.\/contract\/.*\n/gm;

/** `names` has the alias of each schema that has one, by the definition that its copies share. */
function typeOf({ def }, names, indent = "") {
  const inner = (schema, deeper = indent) => names.get(schema.def) ?? typeOf(schema, names, deeper);
  const union = (values) => values.map((value) => JSON.stringify(value)).join(" | ");
  switch (def.type) {
    case "string":
    case "number":
    case "boolean":
    case "unknown":
      return def.type;
    case "literal":
      return union(def.values);
    case "enum":
      return union(Object.values(def.entries));
    case "optional":
    case "default":
      return inner(def.innerType);
    case "pipe":
      return inner(def.in);
    case "nullable":
      return `${inner(def.innerType)} | null`;
    case "union":
      return def.options.map((option) => inner(option)).join(" | ");
    case "array":
      return `Array<${inner(def.element)}>`;
    case "record":
      return `Record<string, ${inner(def.valueType)}>`;
    case "object": {
      const pad = `${indent}    `;
      const fields = Object.entries(def.shape).map(([name, field]) => {
        const comment = field.description ? `${pad}/** ${field.description} */\n` : "";
        const mark = ["optional", "default"].includes(field.type) ? "?" : "";
        return `${comment}${pad}${name}${mark}: ${inner(field, pad)};\n`;
      });
      return `{\n${fields.join("")}${indent}}`;
    }
    default:
      throw new Error(`No type is known for a Zod schema of the kind '${def.type}'.`);
  }
}

/** Rewrites the declaration files that `tsc` has written to `folder`. */
export function spellOutTypes(folder) {
  for (const file of globSync("*.d.ts", { cwd: folder })) {
    const text = readFileSync(join(folder, file), "utf8");
    const aliases = [...text.matchAll(ALIAS)];
    const names = new Map(aliases.map(([, alias, name]) => [SCHEMAS.Shape[name].def, alias]));
    const spelled = text.replace(USE, (_, kind, name) => typeOf(SCHEMAS[kind][name], names));
    writeFileSync(join(folder, file), spelled.replace(IMPORT, ""));
  }
}
