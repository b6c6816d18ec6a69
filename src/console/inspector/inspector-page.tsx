import { useContext, useState } from "preact/hooks";
import type { ListedSchema } from "../../client/index.ts";
import { SCHEMALESS_ID } from "../../echo/catalog.ts";
import { printable } from "../../echo/printable.ts";
import { useCatalog } from "../data/catalog.ts";
import { SignedIn, useMayEmit } from "../data/me.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { Pending } from "../parts/notices.tsx";
import { SearchField } from "../parts/text-field.tsx";
import { Link, useTitle } from "../router.tsx";
import { inspectorHref } from "./drafts.tsx";
import { PayloadEditor } from "./payload-editor.tsx";
import { SchemaCard } from "./schema-card.tsx";

/** From this many schemas on, the list gets a filter. */
const MANY = 10;

export function InspectorPage({ params }: { params: URLSearchParams }) {
  useTitle("Inspector");
  const { data: schemas, error } = useCatalog();
  const mayEmit = useMayEmit();
  const [wanted, setWanted] = useState("");
  // `__schemaless__` has the least to show.
  const first = schemas?.find((one) => one.schema_id !== SCHEMALESS_ID && !one.deprecated);
  const chosen = params.get("schema") ?? (first ?? schemas?.[0])?.schema_id;
  const isWanted = ({ schema_id, description = "" }: ListedSchema) =>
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
      <Pending data={schemas} error={error} />
      {schemas && chosen !== undefined && (
        <div class="inspector">
          <nav class="schema-list stack" aria-label="Schemas">
            {schemas.length >= MANY && (
              <SearchField label="Find a schema" value={wanted} onSearch={setWanted} />
            )}
            {schemas.filter(isWanted).map(({ schema_id, description, deprecated }) => (
              <Link
                key={schema_id}
                href={inspectorHref(schema_id)}
                aria-current={schema_id === chosen && "true"}
              >
                <code>
                  {printable(schema_id)}
                  {deprecated && " (deprecated)"}
                </code>
                {description && <span class="muted">{description}</span>}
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
  const me = useContext(SignedIn);
  const { data: schema, error } = useResource(
    schemaId,
    async (signal) => (await echo.getSchema(schemaId, { signal })).schema_text,
  );
  if (schema === undefined) return <Pending error={error} />;
  return (
    <>
      <SchemaCard schemaId={schemaId} schema={schema} />
      {me && me.role !== "reader" && (
        <PayloadEditor user={me.user} schemaId={schemaId} schema={schema} />
      )}
    </>
  );
}
