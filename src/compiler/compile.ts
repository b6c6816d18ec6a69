// The compiler's entrance: schema files in; validators, types and tool schemas out.

import { utf8Length } from "../echo/text.ts";
import { itemAt, type Node } from "../echo/verdict/node.ts";
import { isObject } from "../echo/verdict/value.ts";
import type { Sound } from "./check/examine.ts";
import { sizeWarnings } from "./check/sizes.ts";
import { isDeprecated } from "./dialects.ts";
import { examine, type Findings } from "./folder.ts";
import { type Entry, moduleSource } from "./generate/module.ts";
import { toolNames } from "./generate/tools/names.ts";
import { advertisedPayload } from "./generate/tools/payload.ts";
import { type Obstacle, strictObstacles } from "./generate/tools/strict.ts";
import { JSON_FILE } from "./read/file-names.ts";
import type { OnImport } from "./read/modules/bundle.ts";

export { changesSince, examineServed } from "./changes/compare.ts";
export { examine } from "./folder.ts";
export { typesSource } from "./generate/types/source.ts";
export { formatProblems } from "./problems.ts";

/** What `check` says of a schema's typed tool. */
export interface ToolReport {
  schema_id: string;
  name: string;
  /** Of the schema that it advertises for `payload`. */
  bytes: number;
  strict: boolean;
  obstacles: Obstacle[];
}

export interface Compilation extends Findings {
  /** The schemas that passed every check. */
  ids: string[];
  tools: ToolReport[];
  /** An ES module whose default export is `BuiltinSchema[]`. Set when there are no errors. */
  module: string | undefined;
}

/** Checks and compiles the schemas in a folder or a file. */
export async function compileSchemas(path: string, onImport?: OnImport): Promise<Compilation> {
  const findings = await examine(path, onImport);
  const { schemas, errors, warnings } = findings;
  const ids = schemas.map(({ document }) => document.id);
  // The JSON files are listed first, and no other file may rename one of their tools.
  const inJson = schemas.filter(({ document }) => JSON_FILE.test(document.file.path)).length;
  const names = toolNames(ids.slice(0, inJson));
  names.push(...toolNames(ids.slice(inJson), names));
  const entries = schemas.map((schema, at) => entry(schema, itemAt(names, at)));
  const module = errors.length === 0 ? await moduleSource(entries) : undefined;
  warnings.push(...sizeWarnings(path, schemas, module));
  return { ...findings, ids, tools: entries.map(({ report }) => report), module };
}

function entry(schema: Sound, name: string): Entry & { report: ToolReport } {
  const { document, graph, code, source } = schema;
  const { id, description, confirm } = document;
  const deprecated = isDeprecated(document.root) || undefined;
  const objectRoot = admitsOnlyObjects(graph.nodes);
  const advertised = advertisedPayload(graph);
  const payload = JSON.stringify(advertised);
  const obstacles = strictObstacles(advertised);
  const strict = obstacles.length === 0;
  return {
    data: { id, description, source, confirm, deprecated, objectRoot, tool: { name, payload } },
    code,
    report: { schema_id: id, name, bytes: utf8Length(payload), strict, obstacles },
  };
}

/** Whether each way through the root's unions meets a node that admits only objects. */
function admitsOnlyObjects(nodes: readonly Node[]): boolean {
  const proven = new Set<number>();
  const isProven = (index: number) => proven.has(index);
  for (let before = -1; before < proven.size && !proven.has(0); ) {
    before = proven.size;
    for (let index = nodes.length - 1; index >= 0; index--) {
      const node = itemAt(nodes, index);
      if (
        node.type?.every((type) => type === "object") ||
        node.enum?.every(isObject) ||
        node.allOf?.some(isProven) ||
        node.anyOf?.every(isProven) ||
        node.oneOf?.every(isProven)
      ) {
        proven.add(index);
      }
    }
  }
  return proven.has(0);
}
