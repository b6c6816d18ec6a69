import { useContext } from "preact/hooks";
import type { Scalar } from "../json/value.ts";
import { Surface } from "../surface.ts";
import { webAddress } from "./addresses.ts";
import { Link, Text } from "./text.tsx";
import { timeWords } from "./times.tsx";
import type { Drawing } from "./use-drawing.ts";
import { shortText, toneOf } from "./words.ts";

const LITERALS: Record<string, string> = { true: "Yes", false: "No" };
const ADDRESS_FORMATS = /^(uri|iri|url)(-reference)?$/;

export const None = () => <span class="muted">None</span>;

export const Badge = ({ words, sent }: { words: string; sent?: string }) => (
  <span class={`badge ${toneOf(words) ?? toneOf(sent) ?? "plain"}`} title={sent && shortText(sent)}>
    <Text text={words} />
  </span>
);

/** A value as it was sent, unless its schema gives it a title or calls it a time. */
export function ScalarView({ value: { kind, text }, guide }: Drawing<Scalar>) {
  const surface = useContext(Surface);
  const { format, whole, valueTitle } = guide;
  if (valueTitle) return <Badge words={valueTitle} sent={text} />;
  if (kind === "literal") return LITERALS[text] ? <span>{LITERALS[text]}</span> : <None />;
  if (text === "") return <span class="muted">Empty</span>;
  if (guide.isChoice) return <Badge words={text} />;
  if (kind === "number") {
    return (
      <span class="figures">
        <Text text={text} />
        {whole && <progress class="share" value={Number(text)} max={whole} aria-hidden="true" />}
      </span>
    );
  }
  // All of it is the address, whatever it ends in.
  if (ADDRESS_FORMATS.test(format ?? "") && webAddress(text)) return <Link to={text} />;
  const time = timeWords(text, format, surface);
  if (!time) return <Text text={text} />;
  return (
    <time dateTime={text} title={text}>
      {time}
    </time>
  );
}
