import type { Fault, ListedSchema } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { nearest } from "../../echo/verdict/nearest.ts";
import { guides } from "../data/catalog.ts";
import { useResource } from "../data/use-resource.ts";
import { OTHER } from "./fault-kind.ts";
import { schemaAt } from "./schema-at.ts";

const MEANINGS = new Map([
  ["INVALID_REQUEST", "The call itself was wrong, or its session had ended."],
  ["LIMIT_EXCEEDED", "Over a limit on size, nesting or rate."],
  ["NOT_CONFIRMED", "No person confirmed the message."],
  ["INTERNAL_ERROR", "The server failed. The example has a reference for its log."],
]);

interface Props {
  fault: Fault;
  catalog?: ListedSchema[];
}

/** What the schema tells a model at a fault's path, which is the text to rewrite. */
export function FaultAdvice({ fault: { schema_id, code, path }, catalog }: Props) {
  const plain = (text?: string) => (text ? <p class="advice stack fine muted">{text}</p> : null);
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
  if (listed) return <Description listed={listed} path={path} />;
  return plain("The server no longer has this schema.");
}

function Description({ listed, path }: { listed: ListedSchema; path: string }) {
  const { data: guide } = useResource(path, async () => guides(listed.schema_id));
  if (!guide) return null;
  const { found, meant, path: reached } = schemaAt(guide, path);
  if (found === "unknown") return null;
  const at = schemaAt(guide, meant ?? reached);
  // A file of several schemas keeps a root's description beside it.
  const description = at.description ?? (at.path === "" ? listed.description : undefined);
  const where = <code>{printable(at.path || "(root)")}</code>;
  return (
    <div class="advice stack fine">
      {found === "absent" && (
        <p class="muted">
          <span class="wary">Not a property of this schema.</span>{" "}
          {meant ? "The nearest is" : "It would be inside"} {where}:
        </p>
      )}
      {description && <blockquote>{description}</blockquote>}
      {!description && at.found === "yes" && <p class="wary">It has no description.</p>}
      {at.expects && <code class="muted">{printable(clip(at.expects, 300))}</code>}
    </div>
  );
}
