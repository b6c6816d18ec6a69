import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Detail } from "../../echo/errors.ts";
import { findMatches, type Search, type Span, spansWithin } from "../../echo/matches.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { count, plural } from "../format.ts";
import { Icon } from "../icon.tsx";
import { Highlighted } from "./json-text.tsx";
import { type Line, lines } from "./lines.ts";
import type { Token } from "./tokens.ts";

const FIRST_LINES = 300;
const LONG_TOKEN = 2000;
const MOST_MATCHES = 1000;

interface Props {
  /** Valid JSON text. Give the view a new `key` with a new text, to unfold it. */
  text: string;
  search?: Search;
  faults?: Detail[];
}

export function JsonView({ text, search = {}, faults = [] }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const [folded, setFolded] = useState<ReadonlySet<string>>(new Set());
  const [limit, setLimit] = useState(FIRST_LINES);
  const shown = useMemo(() => {
    const first: Line[] = [];
    for (const line of lines(text, folded)) if (first.push(line) > limit) break;
    return first;
  }, [text, folded, limit]);

  // Found in the whole text, since a match can span a key and its value.
  const matches = useMemo(
    () => findMatches(text, search, MOST_MATCHES),
    [text, search.q, search.ignore_case],
  );
  useLayoutEffect(() => revealFirstMatch(box.current), [matches]);

  // A missing property has no line, so the object that lacks it is highlighted.
  const faulty = faults.map(({ path }) =>
    shown.some((line) => line.path === path) ? path : path.slice(0, path.lastIndexOf("/")),
  );

  function toggle(path: string) {
    const next = new Set(folded);
    if (!next.delete(path)) next.add(path);
    setFolded(next);
  }

  return (
    <div ref={box} class="json">
      {shown.slice(0, limit).map((line) => {
        const { path, role, key, value } = line;
        const isFaulty = role !== "close" && faulty.includes(path);
        return (
          <div
            key={value.start}
            class={isFaulty ? "json-line faulty" : "json-line"}
            style={{ "--depth": line.depth }}
          >
            {line.depth > 0 && (role === "open" || role === "folded") && (
              <button
                type="button"
                class="fold"
                aria-label={printable(clip(path, 100))}
                aria-expanded={role === "open"}
                onClick={() => toggle(path)}
              >
                <Icon name="chevron" />
              </button>
            )}
            {key && <TokenText token={key} matches={matches} />}
            {key && ": "}
            <TokenText token={value} matches={matches} />
            {role === "folded" && <Folded line={line} />}
            {line.comma && ","}
          </div>
        );
      })}
      {shown.length > limit && (
        <button type="button" class="more" onClick={() => setLimit(limit + 1000)}>
          Show more lines
        </button>
      )}
    </div>
  );
}

/** Not `scrollIntoView`, which would move the page too. */
function revealFirstMatch(box: HTMLElement | null): void {
  const match = box?.querySelector("mark");
  if (!box || !match) return;
  const below = match.getBoundingClientRect().top - box.getBoundingClientRect().top;
  if (below > box.clientHeight - 40) box.scrollTop += below - box.clientHeight / 3;
}

function Folded({ line: { value, hidden = 0 } }: { line: Line }) {
  const isObject = value.text === "{";
  return (
    <>
      <span class="json-hidden">{plural(hidden, isObject ? "key" : "item")}</span>
      {isObject ? "}" : "]"}
    </>
  );
}

function TokenText({ token: { kind, text, start }, matches }: { token: Token; matches: Span[] }) {
  const [isWhole, setWhole] = useState(text.length <= LONG_TOKEN);
  const shown = isWhole ? text : clip(text, LONG_TOKEN);
  return (
    <span class={`json-${kind}`}>
      <Highlighted text={shown} matches={spansWithin(matches, start, start + shown.length)} />
      {!isWhole && (
        <button type="button" class="more" onClick={() => setWhole(true)}>
          Show all {count(text.length)} characters
        </button>
      )}
    </span>
  );
}
