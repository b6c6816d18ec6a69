import { useMemo } from "preact/hooks";
import { textAt } from "../../echo/json-text.ts";
import { printable } from "../../echo/printable.ts";
import { JsonView } from "../../ui/json/json-view.tsx";
import { Guide } from "../../ui/schema/guide.ts";
import { CopyButton } from "../parts/copy-button.tsx";
import { Caveat } from "../parts/notices.tsx";

/** The top-level properties of a schema. */
export function fieldsOf(schemaText: string) {
  const root = Guide.of(JSON.parse(schemaText)).certain;
  return root.keys.map((name) => {
    const field = root.member(name);
    const { expects: type, description = "" } = field;
    const itemType = type === "array" && field.item().schemas.find((item) => item.type)?.type;
    const isRequired = root.required.includes(name);
    return {
      name,
      type: typeof itemType === "string" ? `${itemType}[]` : type,
      isRequired,
      description,
    };
  });
}

export function SchemaCard({ schemaId, schema }: { schemaId: string; schema: string }) {
  const fields = useMemo(() => fieldsOf(schema), [schema]);
  const isSchemaless = schema === "null";
  return (
    <section class="card schema-card" aria-label="Schema">
      <header>
        <h2 class="clip">{printable(schemaId)}</h2>
        {textAt(schema, ["x-echo-confirm"]) === "true" && (
          <span class="badge">Asks for confirmation</span>
        )}
        <div class="actions">
          {!isSchemaless && (
            <CopyButton label="Copy the schema" text={schema}>
              Copy
            </CopyButton>
          )}
        </div>
      </header>
      {textAt(schema, ["deprecated"]) === "true" && (
        <Caveat>This schema is deprecated. It still takes messages.</Caveat>
      )}
      <dl class="fields">
        {fields.map(({ name, type, isRequired, description }) => (
          <div key={name} class="ruled">
            <dt>
              <code>{printable(name)}</code> <code class="muted">{type}</code>{" "}
              {isRequired && <span class="required wary small">required</span>}
            </dt>
            <dd class="muted fine">{description}</dd>
          </div>
        ))}
      </dl>
      {isSchemaless ? (
        <p class="blank muted">No schema is applied. Any JSON value within the limits is logged.</p>
      ) : (
        <details open={fields.length === 0}>
          <summary class="muted fine">JSON Schema</summary>
          <JsonView text={schema} />
        </details>
      )}
    </section>
  );
}
