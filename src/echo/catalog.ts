import { Refusal } from "./errors.ts";
import { clip } from "./text.ts";
import type { BuiltinSchema } from "./types.ts";
import { nearest } from "./verdict/nearest.ts";

export const SCHEMALESS_ID = "__schemaless__";

const SCHEMALESS: BuiltinSchema = {
  id: SCHEMALESS_ID,
  description: "Any JSON value, unchecked. Use it only when no other schema fits.",
  source: "null",
  confirm: false,
  objectRoot: false,
  judge: () => ({ kind: "valid" }),
};

/** The schemas that every session sees. */
export class Catalog {
  /** Those from `schemas/`. */
  readonly named: readonly BuiltinSchema[];
  /** `__schemaless__`, then the named ones. */
  readonly all: readonly BuiltinSchema[];
  readonly #byId: Map<string, BuiltinSchema>;

  constructor(named: readonly BuiltinSchema[]) {
    this.named = named;
    this.all = [SCHEMALESS, ...named];
    this.#byId = new Map(this.all.map((schema) => [schema.id, schema]));
  }

  find(id: string): BuiltinSchema | undefined {
    return this.#byId.get(id);
  }

  get(id: string): BuiltinSchema {
    const schema = this.find(id);
    if (schema) return schema;
    const ids = [...this.#byId.keys()];
    const near = nearest(id, ids, 3);
    const quoted = (list: string[]) => list.map((item) => `'${item}'`).join(", ");
    const hint =
      near.length > 0 ? `Nearest: ${quoted(near)}.` : `Ids include ${quoted(ids.slice(0, 10))}.`;
    const shown = clip(id, 200);
    throw new Refusal(
      "SCHEMA_NOT_FOUND",
      `Schema '${shown}' does not exist. ${hint} Call list_schemas for all of them.`,
      { schema_id: shown },
    );
  }
}
