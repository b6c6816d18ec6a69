import { dereference, type Schema } from "@cfworker/json-schema";
import { isScalar, type Value } from "../json/value.ts";

type Lookup = ReturnType<typeof dereference>;

const TYPES = { list: "array", group: "object", string: "string" };

const objects = (values: unknown[]) =>
  values.flat().filter((value): value is Schema => typeof value === "object" && value !== null);

const allowedBy = (schema: Schema): unknown[] | undefined =>
  schema.enum ?? ("const" in schema ? [schema.const] : undefined);

const requiredBy = ({ required }: Schema) => (Array.isArray(required) ? required : []);

const equals = (value: Value, allowed: unknown) =>
  isScalar(value) && (value.kind === "string" ? value.text : JSON.parse(value.text)) === allowed;

function ofMember(
  { properties = {}, patternProperties, additionalProperties }: Schema,
  key: string,
) {
  if (Object.hasOwn(properties, key)) return properties[key] === true ? {} : properties[key];
  return patternProperties ? undefined : additionalProperties;
}

function ofItem({ prefixItems, items, additionalItems }: Schema, index?: number) {
  if (index === undefined) return [items, prefixItems];
  return Array.isArray(items) ? (items[index] ?? additionalItems) : (prefixItems?.[index] ?? items);
}

/**
 * What a schema says of one part of a payload. It only helps people to read, and judges nothing.
 * Each step may be given the value that is there, and then leaves out the branches that do not fit.
 */
export class Guide {
  static readonly NONE = new Guide([], {});
  /** All that apply here, the nearest first. */
  readonly schemas: Schema[];
  readonly lookup: Lookup;

  static of(root: unknown): Guide {
    try {
      return new Guide([], dereference((root ?? true) as Schema)).#to([root]);
    } catch {
      // Such as for an `$id` that is no URI.
      return Guide.NONE.#to([root]);
    }
  }

  private constructor(schemas: Schema[], lookup: Lookup) {
    this.schemas = schemas;
    this.lookup = lookup;
  }

  /** The same part, now that its value is known. */
  given(value: Value): Guide {
    return this.#to(this.schemas.slice(0, 1), value);
  }

  /** The same part, with only what holds whichever branch applies. */
  get certain(): Guide {
    return new Guide(this.#expanded(this.schemas.slice(0, 1)), this.lookup);
  }

  member(key: string, value?: Value): Guide {
    return this.#to(
      this.schemas.map((schema) => ofMember(schema, key)),
      value,
    );
  }

  /** Without an index, any item. */
  item(index?: number, value?: Value): Guide {
    return this.#to(
      this.schemas.flatMap((schema) => ofItem(schema, index)),
      value,
    );
  }

  get isKnown(): boolean {
    return this.schemas.length > 0;
  }

  /** Whether more may be said elsewhere. A pattern is not run here, on a key that a model made up. */
  get isOpaque(): boolean {
    return this.schemas.some(
      ({ patternProperties, $dynamicRef, $recursiveRef, __absolute_ref__: ref }) =>
        patternProperties || $dynamicRef || $recursiveRef || (ref && !(ref in this.lookup)),
    );
  }

  /** The names of the properties that are declared. */
  get keys(): string[] {
    return [...new Set(this.schemas.flatMap(({ properties = {} }) => Object.keys(properties)))];
  }

  get required(): string[] {
    return this.schemas.flatMap(requiredBy);
  }

  /** The values that it allows, or else its type. */
  get expects(): string | undefined {
    const values = this.schemas.flatMap((schema) => allowedBy(schema) ?? []);
    const types = this.schemas.flatMap(({ type = [], format }) =>
      [type].flat().map((name) => (format ? `${name} (${format})` : name)),
    );
    const names = values.length > 0 ? values.map((value) => JSON.stringify(value)) : types;
    return [...new Set(names)].join(" | ") || undefined;
  }

  /** The name of the part. The title of a branch with one value names that value instead. */
  get title(): string | undefined {
    return this.#text("title", (schema) => schema === this.schemas[0] || !allowedBy(schema));
  }

  get valueTitle(): string | undefined {
    return this.#text("title", (schema) => schema !== this.schemas[0] && "const" in schema);
  }

  get description(): string | undefined {
    return this.#text("description");
  }

  get format(): string | undefined {
    return this.#text("format");
  }

  /** Whether the value is one of a fixed few. */
  get isChoice(): boolean {
    return this.schemas.some(allowedBy);
  }

  /** For a share of a whole: the 1 or the 100 that stands for all of it. */
  get whole(): number | undefined {
    const isShare = ({ minimum, maximum }: Schema) =>
      minimum === 0 && (maximum === 1 || maximum === 100);
    return this.schemas.find(isShare)?.maximum;
  }

  #text(keyword: string, counts = (_: Schema) => true): string | undefined {
    const has = (schema: Schema) => typeof schema[keyword] === "string" && counts(schema);
    return this.schemas.find(has)?.[keyword] || undefined;
  }

  #to(schemas: unknown[], value?: Value): Guide {
    const counts = (branch: Schema) => !value || this.#mayApply(branch, value);
    return new Guide(this.#expanded(schemas, counts), this.lookup);
  }

  /** The schemas, and all that apply with them. Without `counts`, no branch is followed. */
  #expanded(schemas: unknown[], counts?: (branch: Schema) => boolean): Schema[] {
    const all = new Set(objects(schemas));
    for (const schema of all) {
      const { allOf, anyOf, oneOf, then, dependentSchemas = {}, __absolute_ref__: ref } = schema;
      const conditional = [then, schema.else, Object.values(dependentSchemas)];
      const branches = counts ? [objects([anyOf, oneOf]).filter(counts), ...conditional] : [];
      for (const part of objects([ref && this.lookup[ref], allOf, ...branches])) all.add(part);
    }
    return [...all];
  }

  /** Tells a union's branches apart by type, required keys and fixed values, as most unions are. */
  #mayApply(branch: Schema, value: Value): boolean {
    const certain = (schema: unknown) => this.#expanded([schema]);
    const admits = (schema: Schema, one: Value) =>
      allowedBy(schema)?.some((allowed) => !isScalar(one) || equals(one, allowed)) ?? true;
    const type = TYPES[value.kind as keyof typeof TYPES];
    return certain(branch).every((schema) => {
      if (!admits(schema, value)) return false;
      if (type && schema.type && ![schema.type].flat().some((one) => one === type)) return false;
      if (value.kind !== "group") return true;
      return (
        requiredBy(schema).every((key) => value.members.has(key)) &&
        Object.entries(schema.properties ?? {}).every(([key, property]) => {
          const member = value.members.get(key);
          return !member || certain(property).every((part) => admits(part, member));
        })
      );
    });
  }
}
