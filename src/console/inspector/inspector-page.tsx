import { useState } from "preact/hooks";
import { printable } from "../../echo/printable.ts";
import { useMayEmit } from "../data/me.ts";
import { useResource } from "../data/use-resource.ts";
import { Caveat, Loading, Problem } from "../parts/notices.tsx";
import { SearchField } from "../parts/search-field.tsx";
import { Link, useTitle } from "../router.tsx";
import { getSchema, type Listed, listSchemas } from "./catalog.ts";
import { arrivalNote, inspectorHref } from "./drafts.tsx";
import { PayloadEditor } from "./payload-editor.tsx";
import { SchemaCard } from "./schema-card.tsx";

/** From this many schemas on, the list gets a filter. */
const MANY = 10;

export function InspectorPage({ params }: { params: URLSearchParams }) {
  useTitle("Inspector");
  const { data: schemas, error } = useResource("schemas", listSchemas);
  const mayEmit = useMayEmit();
  const note = arrivalNote();
  const [wanted, setWanted] = useState("");
  // The first is `__schemaless__`, which has the least to show.
  const chosen = params.get("schema") ?? (schemas?.[1] ?? schemas?.[0])?.schema_id;
  const isWanted = ({ schema_id, description = "" }: Listed) =>
    `${schema_id} ${description}`.toLowerCase().includes(wanted.toLowerCase());

  return (
    <div class="page">
      <div class="page-head">
        <h1>Inspector</h1>
        <p class="muted">
          {mayEmit
            ? "Calls go to /mcp as an agent's do, and are logged under your name."
            : "The schemas that this server accepts."}
        </p>
      </div>
      {note && <Caveat>{note}</Caveat>}
      <Problem error={error} />
      {!schemas && !error && <Loading />}
      {schemas && chosen !== undefined && (
        <div class="inspector">
          <nav class="schema-list" aria-label="Schemas">
            {schemas.length >= MANY && (
              <SearchField label="Find a schema" value={wanted} onSearch={setWanted} />
            )}
            {schemas.filter(isWanted).map(({ schema_id, description }) => (
              <Link
                key={schema_id}
                href={inspectorHref(schema_id)}
                aria-current={schema_id === chosen && "true"}
              >
                <code>{printable(schema_id)}</code>
                {description && <span>{description}</span>}
              </Link>
            ))}
          </nav>
          <Workbench key={chosen} schemaId={chosen} />
        </div>
      )}
    </div>
  );
}

function Workbench({ schemaId }: { schemaId: string }) {
  const { data: schema, error } = useResource(schemaId, () => getSchema(schemaId));
  const mayEmit = useMayEmit();
  if (schema === undefined) return error ? <Problem error={error} /> : <Loading />;
  return (
    <>
      <SchemaCard schemaId={schemaId} schema={schema} />
      {mayEmit && <PayloadEditor schemaId={schemaId} schema={schema} />}
    </>
  );
}
