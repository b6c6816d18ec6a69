// Follows a schema's references, and gives the nodes of all that it reaches.

import { branchesOf, CHILD_MAPS, itemAt, mapChildren, type Node } from "../../echo/verdict/node.ts";
import { stringifyExact } from "../../echo/verdict/value.ts";
import { percentDecoded } from "../pointers.ts";
import { childAt, type Location, RECURSIVE_ANCHOR, splitFragment } from "./locations.ts";
import { lower } from "./lower.ts";

const MOST_NODES = 20_000;

/** A schema that cannot be compiled, for a fault that lies at `location`. */
export class Uncompilable extends Error {
  readonly location: Location;

  constructor(location: Location, message: string) {
    super(message);
    this.location = location;
  }
}

/** For each dynamic anchor, where the outermost resource entered so far declares it. */
type Scope = ReadonlyMap<string, Location>;

/**
 * A dynamic reference depends on the way that led to it. A subschema gets one node for each scope
 * in which it is reached, so that every reference is static by the time Ajv sees it.
 */
export class Graph {
  readonly nodes: Node[] = [];
  /** The subschema that each node comes from. */
  readonly origins: Location[] = [];
  readonly #known = new Map<Location, { scope: Scope; index: number }[]>();
  readonly #outlines: string[] = [];
  readonly #pending: (() => void)[] = [];

  /** The root becomes node 0. */
  constructor(root: Location) {
    this.include(root);
  }

  /** The node of a subschema, which is added if the root does not reach it. */
  include(location: Location): number {
    const known = this.#known.get(location)?.[0];
    if (known) return known.index;
    const index = this.#reach(location, new Map());
    for (const build of this.#pending) build();
    this.#pending.length = 0;
    this.#refuseLoops();
    return index;
  }

  description(index: number): string | undefined {
    const { description } = Object(itemAt(this.origins, index).schema);
    return typeof description === "string" ? description : undefined;
  }

  /** A node's rules as text. Below some levels a child is its index, so equal texts mean the same. */
  outline(index: number): string {
    const draw = (at: number, levels: number): unknown =>
      levels === 0 ? at : mapChildren(itemAt(this.nodes, at), (child) => draw(child, levels - 1));
    this.#outlines[index] ??= stringifyExact(draw(index, 3));
    return this.#outlines[index];
  }

  #add(node: Node, origin: Location): number {
    if (this.nodes.length >= MOST_NODES) {
      const root = itemAt(this.origins, 0);
      throw new Uncompilable(root, `The schema has more than ${MOST_NODES} subschemas.`);
    }
    this.origins.push(origin);
    return this.nodes.push(node) - 1;
  }

  #reach(location: Location, outer: Scope): number {
    const scope = new Map([...location.resource.dynamicAnchors, ...outer]);
    const variants = this.#known.get(location) ?? [];
    const known = variants.find((variant) => sameScope(variant.scope, scope));
    if (known) return known.index;

    const index = this.#add({}, location);
    variants.push({ scope, index });
    this.#known.set(location, variants);
    this.#pending.push(() => {
      const node = lower(location, {
        at: (...steps) => this.#reach(childOf(location, steps), scope),
        referenced: [...location.targets].map(([keyword, target]) =>
          this.#reach(dynamicTarget(location, keyword, target, scope), scope),
        ),
        add: (part) => this.#add(part, location),
      });
      refuseHalfCharacters(node, location);
      this.nodes[index] = node;
    });
    return index;
  }

  /** Peels off the nodes that end; any that remain lead into a loop. */
  #refuseLoops() {
    const waitsFor = this.nodes.map(() => new Set<number>());
    const parents = this.nodes.map((): number[] => []);
    this.nodes.forEach((node, parent) => {
      for (const child of branchesOf(node).concat(node.not ?? [], node.if ?? [])) {
        itemAt(waitsFor, parent).add(child);
        itemAt(parents, child).push(parent);
      }
    });
    const ended = new Set([...waitsFor.keys()].filter((index) => waitsFor[index]?.size === 0));
    for (const child of ended) {
      for (const parent of itemAt(parents, child)) {
        itemAt(waitsFor, parent).delete(child);
        if (waitsFor[parent]?.size === 0) ended.add(parent);
      }
    }

    let at = waitsFor.findIndex((children) => children.size > 0);
    if (at < 0) return;
    const passed = new Set<number>();
    // Once round the loop, then on to a reference, since that is what closes it.
    while (!passed.has(at) || itemAt(this.origins, at).targets.size === 0) {
      passed.add(at);
      [at = 0] = itemAt(waitsFor, at);
    }
    throw new Uncompilable(
      itemAt(this.origins, at),
      "has a $ref that leads back to it without entering a property or an item, so judging would never end",
    );
  }
}

/** How many times each node is another's child. */
export function useCounts(nodes: readonly Node[]): number[] {
  const uses = nodes.map(() => 0);
  for (const node of nodes) mapChildren(node, (child) => (uses[child] = itemAt(uses, child) + 1));
  return uses;
}

const sameScope = (a: Scope, b: Scope) =>
  a.size === b.size && [...a].every(([name, location]) => b.get(name) === location);

/** Ajv puts these keys in URIs, which have no spelling for a lone surrogate. */
function refuseHalfCharacters(node: Node, location: Location) {
  const keys = CHILD_MAPS.flatMap((keyword) => Object.keys(node[keyword] ?? {}));
  const broken = keys.find((key) => !key.isWellFormed());
  if (broken === undefined) return;
  throw new Uncompilable(
    location,
    `has half of a surrogate pair in the key ${JSON.stringify(broken)}; write the whole character, or in a pattern double the backslash`,
  );
}

function childOf(location: Location, steps: string[]): Location {
  const child = childAt(location, steps);
  if (!child) throw new Uncompilable(location, `has no schema under ${steps.join("/")}`);
  return child;
}

/** Core, section 8.2.3.2: a reference is dynamic only if its static target declares the anchor. */
function dynamicTarget(from: Location, keyword: string, target: Location, scope: Scope): Location {
  if (keyword === "$ref") return target;
  const [, fragment] = splitFragment(String(from.keywords[keyword]));
  const name = keyword === "$recursiveRef" ? RECURSIVE_ANCHOR : percentDecoded(fragment);
  return target.resource.dynamicAnchors.get(name) === target ? (scope.get(name) ?? target) : target;
}
