import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { isOn, type Query } from "../router.tsx";
import { asOptions, Select } from "./controls.tsx";

/** A control for some of the address's parameters. */
export interface FilterProps {
  params: URLSearchParams;
  onChange(changes: Query): void;
}

export const ParamToggle = ({
  name,
  label,
  params,
  onChange,
}: FilterProps & { name: string; label: string }) => (
  <label class="toggle across fine">
    <input
      type="checkbox"
      checked={isOn(params, name)}
      onChange={({ currentTarget }) => onChange({ [name]: currentTarget.checked ? "true" : "" })}
    />
    {label}
  </label>
);

export function SchemaFilter({
  schemaIds,
  params,
  onChange,
}: FilterProps & { schemaIds: string[] }) {
  const chosen = params.get("schema_id") ?? "";
  const options = asOptions([...new Set([...schemaIds, chosen])].filter(Boolean));
  return (
    <Select
      name="Schema"
      options={[["", "Any schema"], ...options]}
      value={chosen}
      onChange={(schema_id) => onChange({ schema_id })}
    />
  );
}

export const Suggestions = ({ id, values }: { id: string; values: (string | null)[] }) => (
  <datalist id={id}>
    {[...new Set(values)].sort().map((value) => value && <option key={value} value={value} />)}
  </datalist>
);

export const useUsers = () =>
  useResource("users", (signal) => echo.listUsers({ signal })).data ?? [];

/** For the fields that ask for a user. */
export const UserSuggestions = () => <Suggestions id="users" values={useUsers()} />;
