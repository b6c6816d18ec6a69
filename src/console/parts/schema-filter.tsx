import { printable } from "../../echo/printable.ts";
import type { Query } from "../router.tsx";

interface Props {
  schemaIds: string[];
  params: URLSearchParams;
  onChange(changes: Query): void;
}

export function SchemaFilter({ schemaIds, params, onChange }: Props) {
  const chosen = params.get("schema_id") ?? "";
  return (
    <select
      aria-label="Schema"
      value={chosen}
      onChange={(event) => onChange({ schema_id: event.currentTarget.value })}
    >
      <option value="">Any schema</option>
      {[...new Set([...schemaIds, chosen])].filter(Boolean).map((schemaId) => (
        <option key={schemaId} value={schemaId}>
          {printable(schemaId)}
        </option>
      ))}
    </select>
  );
}
