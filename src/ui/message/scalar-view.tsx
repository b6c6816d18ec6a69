import { useContext } from "preact/hooks";
import type { Scalar } from "../json/value.ts";
import { Surface } from "../surface.ts";
import { Text } from "./text.tsx";
import type { Drawing } from "./use-drawing.ts";
import { plainWords, shortText, toneOf } from "./words.ts";

const LITERALS: Record<string, string> = { true: "Yes", false: "No" };

export const None = () => <span class="muted">None</span>;

export const Badge = ({ words, title }: { words: string; title?: string }) => (
  <span class={`badge ${toneOf(words)}`} title={title}>
    {words}
  </span>
);

/** A date that the schema calls one, as the person would write it. */
function dateWords(text: string, format: string, { formatTime }: Surface): string | undefined {
  const time = new Date(text);
  if (!/^\d{4}-\d\d-\d\d/.test(text) || Number.isNaN(time.getTime())) return undefined;
  if (format === "date") return formatTime(time, { dateStyle: "medium", timeZone: "UTC" });
  return formatTime(time, { dateStyle: "medium", timeStyle: "short" });
}

export function ScalarView({ value: { kind, text }, guide }: Drawing<Scalar>) {
  const surface = useContext(Surface);
  if (kind === "literal") return LITERALS[text] ? <span>{LITERALS[text]}</span> : <None />;
  if (text === "") return <span class="muted">Empty</span>;
  const { format, whole, valueTitle } = guide;
  if (guide.isChoice) {
    return (
      <Badge
        words={valueTitle ? shortText(valueTitle) : plainWords(text)}
        title={shortText(text)}
      />
    );
  }
  if (kind === "number") {
    return (
      <span class="figures">
        <Text text={text} />
        {whole && <progress class="share" value={Number(text)} max={whole} aria-hidden="true" />}
      </span>
    );
  }
  const date = (format === "date" || format === "date-time") && dateWords(text, format, surface);
  return date ? <time title={shortText(text)}>{date}</time> : <Text text={text} />;
}
