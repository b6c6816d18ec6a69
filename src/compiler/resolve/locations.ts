// Finds the subschemas, resources and anchors of a document.

import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { pointer } from "../../echo/text.ts";
import {
  isObject,
  stringifyExact,
  type Value,
  type ValueObject,
} from "../../echo/verdict/value.ts";
import { ANNOTATIONS, effective, idKeyword, isSchema, subschemas } from "../dialects.ts";
import type { Steps } from "../pointers.ts";
import { valueAt } from "../pointers.ts";
import type { Document } from "../read/documents.ts";

/** The name under which `$recursiveAnchor` is kept; no real anchor can have it. */
export const RECURSIVE_ANCHOR = "#";

/** A document's root, or a subschema with an `$id` of its own. */
export interface Resource {
  uri: string;
  steps: Steps;
  index: Index;
  anchors: Map<string, Location>;
  dynamicAnchors: Map<string, Location>;
}

export interface Location {
  document: Document;
  steps: Steps;
  schema: Value;
  /** Those of `schema`'s keywords that take effect. */
  keywords: ValueObject;
  resource: Resource;
  /** Where each reference leads, once the document is linked. */
  targets: Map<string, Location>;
}

export const resolveUri = (reference: string, base: string): string | undefined =>
  URL.parse(reference, base)?.href;

export function splitFragment(reference: string): [address: string, fragment: string] {
  const at = reference.indexOf("#");
  return at < 0 ? [reference, ""] : [reference.slice(0, at), reference.slice(at + 1)];
}

/** The subschema that is known to stand at `steps` below `location`. */
export const childAt = (location: Location, steps: Steps): Location | undefined =>
  location.resource.index.locations.get(pointer([...location.steps, ...steps]));

export const childrenOf = (location: Location): Location[] =>
  subschemas(location.keywords).flatMap(([steps]) => childAt(location, steps) ?? []);

/** TypeBox writes a part out, `$id` and all, wherever it is used. Either copy can then be the target. */
function areAlike(a: ValueObject, b: ValueObject): boolean {
  const rules = (keywords: ValueObject) =>
    Object.entries(keywords)
      .filter(([keyword]) => !ANNOTATIONS.includes(keyword))
      .map(stringifyExact)
      .sort()
      .join();
  return rules(a) === rules(b);
}

const differing = (steps: Steps) =>
  `, of a part that differs (${pointer(steps) || "the root"}); rename one of them`;

export class Index {
  readonly document: Document;
  readonly root: Location;
  /** By pointer. It grows when a reference leads under a keyword that JSON Schema does not know. */
  readonly locations = new Map<string, Location>();
  readonly resources = new Map<string, Resource>();
  /** The tops of the trees of locations: the root, and each such target. */
  readonly tops: Location[] = [];

  constructor(document: Document) {
    this.document = document;
    this.root = this.#add([], document.root, undefined);
    this.tops.push(this.root);
  }

  /** The subschema at `steps`, if there is one. */
  at(steps: Steps): Location | undefined {
    const known = this.locations.get(pointer(steps));
    if (known) return known;
    const value = valueAt(this.document.root, steps);
    let { resource } = this.root;
    for (const depth of steps.keys()) {
      resource = this.locations.get(pointer(steps.slice(0, depth)))?.resource ?? resource;
    }
    if (!isSchema(value)) return undefined;
    const location = this.#add(steps, value, resource);
    this.tops.push(location);
    return location;
  }

  #add(steps: Steps, schema: Value, outer: Resource | undefined): Location {
    const { document } = this;
    const known = this.locations.get(pointer(steps));
    if (known) return known;
    const keywords = effective(schema, document.dialect);
    const idKey = idKeyword(document.dialect);
    const id = keywords[idKey];
    const [address, fragment] = splitFragment(typeof id === "string" ? id : "");
    const resource =
      outer && address === "" ? outer : this.#addResource(steps, address, keywords, outer);
    const location = { document, steps, schema, keywords, resource, targets: new Map() };
    this.locations.set(pointer(steps), location);

    const { $anchor, $dynamicAnchor, $recursiveAnchor } = keywords;
    for (const [keyword, name] of Object.entries({ [idKey]: fragment, $anchor, $dynamicAnchor })) {
      if (typeof name !== "string" || name === "" || name.startsWith("/")) continue;
      const first = resource.anchors.get(name) ?? location;
      if (first !== location && !areAlike(first.keywords, keywords)) {
        document.error(
          [...steps, keyword],
          `repeats the anchor "${name}"${differing(first.steps)}`,
        );
      }
      resource.anchors.set(name, first);
    }
    if (typeof $dynamicAnchor === "string") resource.dynamicAnchors.set($dynamicAnchor, location);
    if ($recursiveAnchor === true && resource !== outer) {
      resource.dynamicAnchors.set(RECURSIVE_ANCHOR, location);
    }

    if (isObject(schema)) {
      for (const [more, child] of subschemas(keywords))
        this.#add([...steps, ...more], child, resource);
    }
    return location;
  }

  #addResource(steps: Steps, address: string, keywords: ValueObject, outer?: Resource): Resource {
    const { document } = this;
    const base = outer?.uri ?? pathToFileURL(resolve(document.file.path)).href;
    const uri = resolveUri(address, base);
    const at = [...steps, idKeyword(document.dialect)];
    const first = this.resources.get(uri ?? "");
    if (uri === undefined) document.error(at, `is not a URI that fits ${base}`);
    else if (first && !areAlike(this.at(first.steps)?.keywords ?? {}, keywords)) {
      document.error(at, `repeats another $id${differing(first.steps)}`);
    }
    const resource = {
      uri: uri ?? base,
      steps,
      index: this,
      anchors: new Map(),
      dynamicAnchors: new Map(),
    };
    if (!this.resources.has(resource.uri)) this.resources.set(resource.uri, resource);
    return resource;
  }
}
