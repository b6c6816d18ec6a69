import type { ButtonHTMLAttributes, ComponentChildren } from "preact";
import { printable } from "../../echo/printable.ts";
import { Icon, type IconName } from "../../ui/icon.tsx";

export const Button = ({
  icon,
  children,
  ...props
}: ButtonHTMLAttributes & { icon?: IconName }) => (
  <button type="button" {...props}>
    {icon && <Icon name={icon} />}
    {children}
  </button>
);

interface SelectProps {
  /** Its name for screen readers, unless it stands in a `Field`. */
  name?: string;
  /** Each value, and the words for it. */
  options: (readonly [string, string])[];
  value: string;
  onChange(value: string): void;
}

export const Select = ({ name, options, value, onChange }: SelectProps) => (
  <select aria-label={name} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
    {options.map(([id, words]) => (
      <option key={id} value={id}>
        {printable(words)}
      </option>
    ))}
  </select>
);

export const asOptions = (values: string[]) => values.map((value) => [value, value] as const);

/** A field of a dialog, under its name. */
export const Field = ({ name, children }: { name: string; children: ComponentChildren }) => (
  // biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children
  <label class="field stack fine">
    {name}
    {children}
  </label>
);

/** For a field whose text must stay as it is typed. */
export const VERBATIM = { autocomplete: "off", autocapitalize: "off", spellcheck: false } as const;
