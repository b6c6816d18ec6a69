import { useLayoutEffect, useState } from "preact/hooks";
import { TextField, type TextFieldProps } from "./text-field.tsx";

const SETTLE_MS = 250;

interface Props extends Omit<TextFieldProps, "onInput" | "onEnter"> {
  /** Called when typing pauses, and on Enter. */
  onSearch(value: string): void;
}

/** A text filter that applies itself. */
export function SearchField({ value, onSearch, ...field }: Props) {
  const [typed, setTyped] = useState(value);

  useLayoutEffect(() => setTyped(value), [value]);

  useLayoutEffect(() => {
    const timer = typed === value ? undefined : setTimeout(() => onSearch(typed), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [typed, value]);

  return <TextField {...field} value={typed} onInput={setTyped} onEnter={() => onSearch(typed)} />;
}
