import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon, type IconName } from "../../ui/icon.tsx";
import { VERBATIM } from "./controls.tsx";

interface TextFieldProps {
  label: string;
  value: string;
  onInput(value: string): void;
  /** Called on Enter, and when the field is left after a change. */
  onCommit?(): void;
  /** The id of a `datalist`. */
  list?: string;
  /** Makes it a lesser field. Without one it is the page's main field, which `/` jumps to. */
  icon?: IconName;
}

export function TextField({ label, value, onInput, onCommit, list, icon }: TextFieldProps) {
  const input = useRef<HTMLInputElement>(null);
  const isMain = icon === undefined;

  useEffect(() => {
    function jump(event: KeyboardEvent) {
      const { target } = event;
      const isTyping =
        target instanceof Element && target.matches("input:not([type=checkbox]), textarea");
      if (event.key !== "/" || isTyping || event.metaKey || event.ctrlKey) return;
      event.preventDefault();
      input.current?.focus();
    }
    if (isMain) addEventListener("keydown", jump);
    return () => removeEventListener("keydown", jump);
  }, [isMain]);

  return (
    <div class={isMain ? "search across" : "search across lesser"}>
      <Icon name={icon ?? "search"} />
      <input
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts={isMain ? "/" : undefined}
        placeholder={label}
        list={list}
        {...VERBATIM}
        value={value}
        onInput={(event) => onInput(event.currentTarget.value)}
        onChange={onCommit}
      />
      {isMain && value === "" && <kbd>/</kbd>}
    </div>
  );
}

const SETTLE_MS = 250;

interface Props extends Omit<TextFieldProps, "onInput" | "onCommit"> {
  /** Called when typing pauses, and when it is over. */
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

  return (
    <TextField
      {...field}
      value={typed}
      onInput={setTyped}
      onCommit={() => typed === value || onSearch(typed)}
    />
  );
}
