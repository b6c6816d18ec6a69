import type { Fault } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { nearest } from "../../echo/verdict/nearest.ts";
import { useResource } from "../data/use-resource.ts";
import { getSchema, type Listed } from "../inspector/catalog.ts";
import { OTHER } from "./fault-kind.ts";
import { type SchemaAt, schemaReader } from "./schema-at.ts";

/** By schema id, so that a list of faults asks for each schema once. */
export type Readers = Map<string, Promise<(path: string) => SchemaAt>>;

const MEANINGS = new Map([
  ["INVALID_REQUEST", "The call itself was wrong, or its session had ended."],
  ["LIMIT_EXCEEDED", "Over a limit on size, nesting or rate."],
  ["NOT_CONFIRMED", "No person confirmed the message."],
  ["INTERNAL_ERROR", "The server failed. The example has a reference for its log."],
]);

interface Props {
  fault: Fault;
  catalog?: Listed[];
  readers: Readers;
}

/** What the schema tells a model at a fault's place, which is the text to rewrite. */
export function FaultAdvice({ fault: { schema_id, code, path }, catalog, readers }: Props) {
  const plain = (text?: string) => (text ? <p class="advice muted">{text}</p> : null);
  if (path === OTHER || schema_id === OTHER) return plain("Many rare problems, counted together.");
  if (MEANINGS.has(code)) return plain(MEANINGS.get(code));
  if (!catalog) return null;
  if (code === "SCHEMA_NOT_FOUND") {
    const ids = catalog.map((one) => one.schema_id);
    const [meant] = nearest(schema_id ?? "", ids, 1);
    if (meant === schema_id) return plain("The server did not have this schema then.");
    return plain(`There is no such schema.${meant ? ` The nearest is ${printable(meant)}.` : ""}`);
  }
  if (path === null) return null;
  const listed = catalog.find((one) => one.schema_id === schema_id);
  if (listed) return <Description listed={listed} path={path} readers={readers} />;
  return plain("The server no longer has this schema.");
}

function Description(props: { listed: Listed; path: string; readers: Readers }) {
  const { listed, path, readers } = props;
  const id = listed.schema_id;
  const { data } = useResource(path, async () => {
    const reader = readers.get(id) ?? getSchema(id).then(schemaReader);
    readers.set(id, reader);
    reader.catch(() => readers.delete(id));
    const read = await reader;
    const asked = read(path);
    return {
      found: asked.found,
      isMeant: Boolean(asked.meant),
      at: read(asked.meant ?? asked.path),
    };
  });
  if (!data || data.found === "unknown") return null;
  const { found, isMeant, at } = data;
  // A file of several schemas keeps a root's description beside it.
  const description = at.description ?? (at.path === "" ? listed.description : undefined);
  const place = <code>{printable(at.path || "(root)")}</code>;
  return (
    <div class="advice">
      {found === "absent" && (
        <p class="muted">
          <span class="lacking">Not a property of this schema.</span>{" "}
          {isMeant ? "The nearest is" : "It would be inside"} {place}:
        </p>
      )}
      {description && <blockquote>{description}</blockquote>}
      {!description && at.found === "yes" && <p class="lacking">It has no description.</p>}
      {at.expects && <code class="muted">{printable(clip(at.expects, 300))}</code>}
    </div>
  );
}
