import { isOn, type Query } from "../router.tsx";

interface Props {
  /** The address's parameter. */
  name: string;
  label: string;
  params: URLSearchParams;
  onChange(changes: Query): void;
}

export const ParamToggle = ({ name, label, params, onChange }: Props) => (
  <label class="toggle">
    <input
      type="checkbox"
      checked={isOn(params, name)}
      onChange={({ currentTarget }) => onChange({ [name]: currentTarget.checked ? "true" : "" })}
    />
    {label}
  </label>
);
