import type { ComponentChild } from "preact";
import { printable } from "../../echo/printable.ts";
import { findMatch } from "./search.ts";
import { tokens } from "./tokens.ts";

const MOST_MARKS = 100;

/** Text with the matches of a search marked. */
export function Marked({ text, q }: { text: string; q?: string }) {
  const parts: ComponentChild[] = [];
  let at = 0;
  for (let marks = 0; marks < MOST_MARKS; marks++) {
    const match = findMatch(text, q, at);
    if (!match) break;
    parts.push(printable(text.slice(at, match.start)));
    parts.push(<mark>{printable(text.slice(match.start, match.end))}</mark>);
    at = match.end;
  }
  return <>{[...parts, printable(text.slice(at))]}</>;
}

/** A short piece of JSON text on one line: coloured, or plain with the matches of `q` marked. */
export function InlineJson({ text, q }: { text: string; q?: string }) {
  if (q) return <Marked text={text} q={q} />;
  return (
    <>
      {Array.from(tokens(text), (token) => (
        <span class={`json-${token.kind}`}>{printable(token.text)}</span>
      ))}
    </>
  );
}
