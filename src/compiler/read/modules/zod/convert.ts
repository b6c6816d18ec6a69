// Converts a Zod schema, with Zod's own parser as the judge of what it means.
import { isRule } from "../../../dialects.ts";
import { withSteadyDefaults } from "../defaults.ts";
import type { Json } from "../libraries.ts";
import { correctionsOf } from "./corrections.ts";
import { poolKeys, poolsKeys } from "./intersections.ts";
import { disarm } from "./omissions.ts";
import { type Core, childrenOf, fieldName, type Part, partsOf, Unconvertible } from "./parts.ts";
import { Sampler } from "./samples.ts";

export type Write = (options?: Json, schema?: unknown) => Json;

/** Throws for what keeps Zod from writing a schema, and names the field. */
export function assertWritable(root: Part, write: Write, options: Json) {
  const parts = partsOf(root);
  const faultOf = (part: Part) => {
    try {
      write(options, part);
      return undefined;
    } catch (error) {
      return String(Object(error).message).replace(/\s+/g, " ");
    }
  };
  if (faultOf(root) === undefined) return;
  const failing = new Set([...parts.keys()].filter(faultOf));
  const part =
    [...failing].find((one) => !childrenOf(one).some(([child]) => failing.has(child))) ?? root;
  throw new Unconvertible(
    `${fieldName(parts.get(part) ?? [])} cannot be written as JSON Schema: ${faultOf(part)}`,
  );
}

/** It changes the schema's parts, so it comes after every other conversion. */
export function convertZod(root: Part, core: Core, write: Write, options: Json) {
  const parts = [...partsOf(root).keys()];
  parts.forEach(disarm);
  const sampler = new Sampler(core);
  sampler.values(root);
  const metaOf = (part: Part) => part.meta?.() ?? core.globalRegistry.get(part);
  const corrections = new Map(parts.map((part) => [part, correctionsOf(part, sampler)]));
  // Unlike `override`, this reaches every part in every release, before others copy from it.
  const metadata = { get: (part: Part) => ({ ...corrections.get(part), ...metaOf(part) }) };
  const schema = JSON.parse(
    JSON.stringify(withSteadyDefaults(() => write({ ...options, metadata }))),
  );
  const intersection = parts.find((part) => part._zod.def.type === "intersection");
  if (intersection && poolsKeys(intersection, core, sampler)) poolKeys(schema);

  // A rule in `.meta()` is how an author has the server refuse what Zod's converter would not.
  const addsRules = parts.some((part) => Object.keys(metaOf(part) ?? {}).some(isRule));
  const samples = sampler.samples(root).filter(({ issue }) => issue || !addsRules);
  return { json: JSON.stringify(schema), samples };
}
