import type { ComponentChildren } from "preact";
import { useContext, useState } from "preact/hooks";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { count } from "../format.ts";
import { Surface, scaleOf } from "../surface.ts";
import { addressesIn, webAddress } from "./addresses.ts";
import { More } from "./more.tsx";

const FIRST_LENGTH = 600;
const STEP_LENGTH = 20_000;
/** A longer address takes one line, and ends in dots if that is too little. */
const SHORT_ADDRESS = 100;

/** In a chat it is no `a`, so that only the host can follow it. If that will not, it is its address. */
export function Link({ to, children }: { to: string; children?: ComponentChildren }) {
  const [wasRefused, setRefused] = useState(false);
  const { host } = useContext(Surface);
  const url = webAddress(to);
  if (!url || wasRefused || host?.canOpenLinks() === false) {
    return <span class="address">{printable(to)}</span>;
  }
  const props = {
    class: !children && to.length > SHORT_ADDRESS ? "link long" : "link",
    // It spells out a host whose letters only look like another's.
    title: url.href,
    children: children ?? printable(to),
  };
  if (!host) return <a {...props} href={url.href} target="_blank" rel="noreferrer" />;
  const open = async () => setRefused(!(await host.openLink(url)));
  return (
    // biome-ignore lint/a11y/useSemanticElements: an `a` with an address can be followed past the host
    <span
      {...props}
      role="link"
      tabIndex={0}
      onClick={open}
      onKeyDown={({ key }) => key === "Enter" && open()}
    />
  );
}

/** Line breaks and tabs stay, and any other control is spelt out. */
const shownText = (text: string) =>
  text.replaceAll("\r\n", "\n").replace(/[^\n\t]+/g, (run) => printable(run));

/** Anyone's text, as text. A long one comes in steps, which never end inside an address. */
export function Text({ text }: { text: string }) {
  const [length, setLength] = useState(FIRST_LENGTH * scaleOf(useContext(Surface)));
  const pieces: ComponentChildren[] = [];
  let at = 0;
  for (const [start, end] of addressesIn(text, length)) {
    pieces.push(shownText(text.slice(at, start)), <Link to={text.slice(start, end)} />);
    at = end;
  }
  const left = text.length - Math.max(length, at);
  return (
    <span class="text">
      {pieces}
      {shownText(clip(text.slice(at), Math.max(length - at, 0) + 1))}
      {left > 1 && (
        <More
          title={`${count(left)} more characters`}
          onClick={() => setLength(length + STEP_LENGTH)}
        >
          Read more
        </More>
      )}
    </span>
  );
}
