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
const STEP = 1000;
/** What is shown before a match that lies far in. */
const LEAD = { lines: 20, characters: 200 };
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
  // Found in the whole text, since a match can span a key and its value.
  const matches = useMemo(
    () => findMatches(text, search, MOST_MATCHES),
    [text, search.q, search.ignore_case],
  );
  // A long text opens at its first match.
  const first = useMemo(() => firstLineFor(text, matches[0]), [matches]);
  const [more, setMore] = useState({ above: 0, below: 0 });
  const from = Math.max(first - more.above, 0);
  const to = first + FIRST_LINES + more.below;
  const shown = useMemo(() => {
    const found: Line[] = [];
    let at = 0;
    for (const line of lines(text, folded)) if (at++ >= from && found.push(line) > to - from) break;
    return found;
  }, [text, folded, from, to]);
  useLayoutEffect(() => reveal(box.current), [matches]);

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
      {from > 0 && (
        <button
          type="button"
          class="more"
          onClick={() => setMore({ ...more, above: more.above + STEP })}
        >
          Show earlier lines
        </button>
      )}
      {shown.slice(0, to - from).map((line) => {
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
      {shown.length > to - from && (
        <button
          type="button"
          class="more"
          onClick={() => setMore({ ...more, below: more.below + STEP })}
        >
          Show more lines
        </button>
      )}
    </div>
  );
}

function firstLineFor(text: string, match: Span | undefined): number {
  let at = 0;
  for (const { value } of match ? lines(text) : []) {
    if (value.start + value.text.length > (match?.start ?? 0)) break;
    at++;
  }
  return at < FIRST_LINES ? 0 : at - LEAD.lines;
}

/** Not `scrollIntoView`, which would move the page too. */
function reveal(box: HTMLElement | null): void {
  const match = box?.querySelector("mark, .faulty");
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
  const [match] = spansWithin(matches, start, start + text.length);
  const isFarIn = !isWhole && match && match.end >= LONG_TOKEN;
  const from = isFarIn ? Math.max(match.start - LEAD.characters, 0) : 0;
  const shown = isWhole ? text : clip(text.slice(from), LONG_TOKEN).toWellFormed();
  return (
    <span class={`json-${kind}`}>
      {from > 0 && "…"}
      <Highlighted
        text={shown}
        matches={spansWithin(matches, start + from, start + from + shown.length)}
      />
      {!isWhole && (
        <button type="button" class="more" onClick={() => setWhole(true)}>
          Show all {count(text.length)} characters
        </button>
      )}
    </span>
  );
}
