// Makes the text that `get_schema` returns: one schema that needs no other file.
import { pointer } from "../../echo/text.ts";
import { itemAt, mapChildren } from "../../echo/verdict/node.ts";
import {
  isObject,
  stringifyExact,
  type Value,
  type ValueObject,
} from "../../echo/verdict/value.ts";
import {
  ANNOTATIONS,
  DEFINITIONS,
  DIALECTS,
  idKeyword,
  isNumbered,
  ROOT_KEYWORDS,
} from "../dialects.ts";
import type { Steps } from "../pointers.ts";
import { Graph, useCounts } from "./graph.ts";
import { childAt, childrenOf, type Location, resolveUri, splitFragment } from "./locations.ts";

const IDENTIFIERS = ["$id", "$schema", "$anchor", "$dynamicAnchor", "$recursiveAnchor"];

const fragment = (steps: Steps) =>
  `#${pointer(steps).replace(/[^\w$/~.-]/gu, (char) => encodeURIComponent(char.toWellFormed()))}`;

export function servedSource(root: Location): string {
  const { document, resource } = root;
  const own = [...resource.index.locations.values()];
  const reached = new Set(own);
  for (const location of reached) {
    const inner = childrenOf(location).filter(
      ({ steps }) => !DEFINITIONS.includes(itemAt(steps, location.steps.length)),
    );
    for (const next of [...inner, ...location.targets.values()]) {
      if (!next.document.file.isStandard) reached.add(next);
    }
  }
  if (reached.size === own.length && !own.some(refersByFileName)) return document.source;

  const movesFreely = (location: Location) =>
    location.document.dialect === document.dialect &&
    location.resource.dynamicAnchors.size === 0 &&
    [...location.targets.keys()].every((keyword) => keyword === "$ref");
  return stringifyExact([...reached].every(movesFreely) ? embed(root) : restate(root));
}

/** Whether a reference finds its own document only through the name that the document has here. */
function refersByFileName({ document, keywords, resource, targets }: Location): boolean {
  const { root, resources } = resource.index;
  return [...targets].some(([keyword, target]) => {
    const [address] = splitFragment(String(keywords[keyword]));
    if (address === "" || target.document !== document) return false;
    const named = resources.get(resolveUri(address, resource.uri) ?? "");
    return (
      !named ||
      (named === root.resource && root.keywords[idKeyword(document.dialect)] === undefined)
    );
  });
}

/** The author's schema, with the parts of other files that it uses added to its definitions. */
function embed(root: Location): Value {
  const { dialect } = root.document;
  const container = isNumbered(dialect) ? "definitions" : "$defs";
  const taken = new Set(Object.keys(Object(root.keywords[container])));
  const names = new Map<Location, string>();

  const referenceTo = (target: Location): string => {
    if (target.document === root.document) return fragment(target.steps);
    if (target.document.file.isStandard) {
      return target.resource.uri + fragment(target.steps.slice(target.resource.steps.length));
    }
    const wanted = [target.document.id, ...target.steps.slice(-1)].join(".").toWellFormed();
    let name = names.get(target) ?? wanted;
    for (let count = 2; !names.has(target) && taken.has(name); count++) name = `${wanted}.${count}`;
    names.set(target, name);
    taken.add(name);
    return fragment([container, name]);
  };

  const copy = (value: Value, base: Location, steps: Steps): Value => {
    if (Array.isArray(value)) return value.map((item, at) => copy(item, base, [...steps, `${at}`]));
    if (!isObject(value)) return value;
    const location = childAt(base, steps);
    // References all become pointers from the root, which a nested `$id` would redirect.
    const dropped = !location || location === root ? [] : [...IDENTIFIERS, idKeyword(dialect)];
    if (location && location.document !== root.document)
      dropped.push(...DEFINITIONS, ...ROOT_KEYWORDS);
    const target = location?.targets.get("$ref");
    const members = Object.entries(value)
      .filter(([key]) => !dropped.includes(key))
      .map(([key, member]) => [
        key,
        key === "$ref" && target ? referenceTo(target) : copy(member, base, [...steps, key]),
      ]);
    return Object.fromEntries(members);
  };

  const schema = copy(root.schema, root, []) as ValueObject;
  if (names.size === 0) return schema;
  const definitions = Object.entries(Object(schema[container]));
  for (const [target, name] of names) definitions.push([name, copy(target.schema, target, [])]);
  return { ...schema, [container]: Object.fromEntries(definitions) as ValueObject };
}

/** The same rules in 2020-12, for parts that would change their meaning if they were moved. */
function restate(root: Location): unknown {
  const { nodes, origins } = new Graph(root);
  const uses = useCounts(nodes);
  const definitions = new Map<number, string>();

  const refer = (index: number): unknown => {
    if (index === 0) return { $ref: "#" };
    if (uses[index] === 1) return write(index);
    definitions.set(index, `part${index}`);
    return { $ref: `#/$defs/part${index}` };
  };
  const write = (index: number): object | false => {
    const { never, legacyContains, ...node } = mapChildren(itemAt(nodes, index), refer);
    if (never) return false;
    const { schema } = itemAt(origins, index);
    const notes = Object.entries(Object(schema)).filter(
      ([key]) => ANNOTATIONS.includes(key) || (index === 0 && ROOT_KEYWORDS.includes(key)),
    );
    if (!legacyContains) return { ...Object.fromEntries(notes), ...node };
    // Negating twice keeps the rule and drops the annotation.
    const { contains, minContains, maxContains, allOf = [], ...rest } = node;
    const silent = { not: { not: { contains, minContains, maxContains } } };
    return { ...Object.fromEntries(notes), ...rest, allOf: [...allOf, silent] };
  };

  const schema = write(0);
  const $defs: Record<string, unknown> = {};
  for (const [index, name] of definitions) $defs[name] = write(index);
  return { $schema: DIALECTS["2020-12"], ...schema, ...(definitions.size > 0 && { $defs }) };
}
