import { dereference, type Schema } from "@cfworker/json-schema";
import { expanded, inside, type Lookup, objects } from "../../console/overview/schema-at.ts";
import { isScalar, type Value } from "../json/value.ts";

const TYPES = { list: "array", group: "object", string: "string" };

const allowedBy = (schema: Schema): unknown[] | undefined =>
  schema.enum ?? ("const" in schema ? [schema.const] : undefined);

const equals = (value: Value, allowed: unknown) =>
  isScalar(value) && (value.kind === "string" ? value.text : JSON.parse(value.text)) === allowed;

/** What a schema says of one value of a payload. It only helps to draw it, and judges nothing. */
export class Guide {
  static readonly NONE = new Guide([], {});
  readonly #schemas: Schema[];
  readonly #lookup: Lookup;

  /** Gives the guide to a whole payload of this schema. */
  static reader(schema: Schema | boolean | null): (payload: Value) => Guide {
    try {
      const root = new Guide([], dereference(schema ?? true));
      return (payload) => root.#to(payload, [schema]);
    } catch {
      // Such as for an `$id` that is no URI.
      return (payload) => Guide.NONE.#to(payload, [schema]);
    }
  }

  private constructor(schemas: Schema[], lookup: Lookup) {
    this.#schemas = schemas;
    this.#lookup = lookup;
  }

  member(key: string, value: Value): Guide {
    return this.#to(
      value,
      this.#schemas.flatMap((schema) => inside(schema, key)),
    );
  }

  item(index: number, value: Value): Guide {
    const ofItem = ({ prefixItems, items, additionalItems }: Schema) =>
      Array.isArray(items) ? (items[index] ?? additionalItems) : (prefixItems?.[index] ?? items);
    return this.#to(value, this.#schemas.map(ofItem));
  }

  /** The name of the place. The title of a branch with one value names that value instead. */
  get title(): string | undefined {
    return this.#text("title", (schema) => schema === this.#schemas[0] || !allowedBy(schema));
  }

  get valueTitle(): string | undefined {
    return this.#text("title", (schema) => schema !== this.#schemas[0] && "const" in schema);
  }

  get description(): string | undefined {
    return this.#text("description");
  }

  get format(): string | undefined {
    return this.#text("format");
  }

  /** Whether the value is one of a fixed few. */
  get isChoice(): boolean {
    return this.#schemas.some(allowedBy);
  }

  /** For a share of a whole: the 1 or the 100 that stands for all of it. */
  get whole(): number | undefined {
    const isShare = ({ minimum, maximum }: Schema) =>
      minimum === 0 && (maximum === 1 || maximum === 100);
    return this.#schemas.find(isShare)?.maximum;
  }

  #text(keyword: string, counts = (_: Schema) => true): string | undefined {
    const has = (schema: Schema) => typeof schema[keyword] === "string" && counts(schema);
    return this.#schemas.find(has)?.[keyword] || undefined;
  }

  #to(value: Value, schemas: unknown[]): Guide {
    const mayApply = (branch: Schema) => this.#mayApply(branch, value);
    return new Guide(expanded(objects(schemas), this.#lookup, mayApply), this.#lookup);
  }

  /** Tells a union's branches apart by type, required keys and fixed values, as most unions are. */
  #mayApply(branch: Schema, value: Value): boolean {
    const withoutBranches = (schemas: unknown[]) =>
      expanded(objects(schemas), this.#lookup, () => false);
    const admits = (schema: Schema, one: Value) =>
      allowedBy(schema)?.some((allowed) => !isScalar(one) || equals(one, allowed)) ?? true;
    const type = TYPES[value.kind as keyof typeof TYPES];
    return withoutBranches([branch]).every((schema) => {
      if (!admits(schema, value)) return false;
      if (type && schema.type && ![schema.type].flat().some((one) => one === type)) return false;
      if (value.kind !== "group") return true;
      const required = Array.isArray(schema.required) ? schema.required : [];
      return (
        required.every((key) => value.members.has(key)) &&
        Object.entries(schema.properties ?? {}).every(([key, property]) => {
          const member = value.members.get(key);
          return !member || withoutBranches([property]).every((part) => admits(part, member));
        })
      );
    });
  }
}
