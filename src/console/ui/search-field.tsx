import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "./icon.tsx";

const SETTLE_MS = 250;

interface Props {
  label: string;
  value: string;
  /** Called when typing pauses, and on Enter. */
  onSearch(value: string): void;
  /** The id of a `datalist`. */
  list?: string;
}

/** A page's main text filter. The `/` key jumps to it. */
export function SearchField({ label, value, onSearch, list }: Props) {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState(value);

  useLayoutEffect(() => setTyped(value), [value]);

  useLayoutEffect(() => {
    const timer = typed === value ? undefined : setTimeout(() => onSearch(typed), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [typed, value]);

  useEffect(() => {
    function jump(event: KeyboardEvent) {
      const isTyping = event.target instanceof Element && event.target.matches("input, textarea");
      if (event.key !== "/" || isTyping || event.metaKey || event.ctrlKey) return;
      event.preventDefault();
      input.current?.focus();
    }
    addEventListener("keydown", jump);
    return () => removeEventListener("keydown", jump);
  }, []);

  return (
    <div class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts="/"
        placeholder={label}
        list={list}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onKeyDown={(event) => event.key === "Enter" && onSearch(typed)}
      />
      {typed === "" && <kbd>/</kbd>}
    </div>
  );
}
