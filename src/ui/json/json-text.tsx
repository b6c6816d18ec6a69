import type { ComponentChild } from "preact";
import type { Span } from "../../echo/matches.ts";
import { printable } from "../../echo/printable.ts";
import { tokens } from "./tokens.ts";

/** Text with the matches of a search highlighted. */
export function Highlighted({ text, matches }: { text: string; matches: Span[] }) {
  const parts: ComponentChild[] = [];
  let at = 0;
  for (const { start, end } of matches) {
    parts.push(printable(text.slice(at, start)), <mark>{printable(text.slice(start, end))}</mark>);
    at = end;
  }
  return <>{[...parts, printable(text.slice(at))]}</>;
}

/** A short piece of JSON text on one line: coloured, or plain with its matches highlighted. */
export function InlineJson({ text, matches }: { text: string; matches?: Span[] }) {
  if (matches?.length) return <Highlighted text={text} matches={matches} />;
  return (
    <>
      {Array.from(tokens(text), (token) => (
        <span class={`json-${token.kind}`}>{printable(token.text)}</span>
      ))}
    </>
  );
}
