import { Refusal } from "./errors.ts";
import { clip } from "./text.ts";
import type { BuiltinSchema } from "./types.ts";
import { nearest } from "./verdict/nearest.ts";

export const SCHEMALESS_ID = "__schemaless__";

export const SCHEMALESS: BuiltinSchema = {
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
  readonly #byId: Map<string, BuiltinSchema>;
  readonly #hasSchemaless: () => boolean;

  /** @param hasSchemaless Asked each time, since a setting can change while an isolate lives. */
  constructor(named: readonly BuiltinSchema[], hasSchemaless = () => true) {
    this.named = named;
    this.#byId = new Map(named.map((schema) => [schema.id, schema]));
    this.#hasSchemaless = hasSchemaless;
  }

  /** `__schemaless__` unless it is turned off, then the named ones. */
  get all(): readonly BuiltinSchema[] {
    return this.#hasSchemaless() ? [SCHEMALESS, ...this.named] : this.named;
  }

  find(id: string): BuiltinSchema | undefined {
    return id === SCHEMALESS_ID && this.#hasSchemaless() ? SCHEMALESS : this.#byId.get(id);
  }

  get(id: string): BuiltinSchema {
    const schema = this.find(id);
    if (schema) return schema;
    const ids = this.all.map((schema) => schema.id);
    const near = nearest(id, ids, 3);
    const quoted = (list: string[]) => list.map((item) => `'${item}'`).join(", ");
    const hint =
      near.length > 0
        ? `Nearest: ${quoted(near)}.`
        : `Ids include ${quoted(ids.slice(0, 10)) || "none"}.`;
    const shown = clip(id, 200);
    throw new Refusal(
      "SCHEMA_NOT_FOUND",
      `Schema '${shown}' does not exist. ${hint} Call list_schemas for all of them.`,
      { schema_id: shown },
    );
  }
}
