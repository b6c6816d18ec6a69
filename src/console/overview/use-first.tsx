import { useState } from "preact/hooks";
import { count } from "../../ui/format.ts";
import { Button } from "../parts/controls.tsx";

/** The start of a long list, and a button for the rest. */
export function useFirst<T>(items: T[], most: number, noun: string) {
  const [isWhole, setWhole] = useState(false);
  const toggle = items.length > most && (
    <footer class="fine">
      <Button class="more" aria-expanded={isWhole} onClick={() => setWhole(!isWhole)}>
        {isWhole ? `Show the first ${most}` : `Show all ${count(items.length)} ${noun}`}
      </Button>
    </footer>
  );
  return [isWhole ? items : items.slice(0, most), toggle] as const;
}
