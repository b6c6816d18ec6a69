import type { ComponentChildren } from "preact";
import { useContext, useState } from "preact/hooks";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { count } from "../format.ts";
import { Surface } from "../surface.ts";
import { More } from "./more.tsx";

const FIRST_LENGTH = 600;
const STEP_LENGTH = 20_000;
const ADDRESS = /(https?:\/\/[^\s<>"]+)/i;
const AFTER_ADDRESS = ".,;:!?']";

function webAddress(text: string): URL | undefined {
  try {
    const url = new URL(text);
    // A name before the host is mostly there to pass for the host.
    return /^https?:$/.test(url.protocol) && !url.username && !url.password ? url : undefined;
  } catch {
    return undefined;
  }
}

/** Not an `a`, so that nothing but the host can follow it. If the host will not, it is its address. */
export function Link({ to, children }: { to: string; children?: ComponentChildren }) {
  const [wasRefused, setRefused] = useState(false);
  const { canOpenLinks, openLink } = useContext(Surface);
  const url = webAddress(to);
  if (!url || wasRefused || !canOpenLinks()) return <span class="address">{printable(to)}</span>;
  const open = async () => setRefused(!(await openLink(url)));
  return (
    // biome-ignore lint/a11y/useSemanticElements: an `a` with an address can be followed past the host
    <span
      class="link"
      role="link"
      tabIndex={0}
      title={url.href}
      onClick={open}
      onKeyDown={({ key }) => key === "Enter" && open()}
    >
      {children ?? clip(url.href, 100)}
    </span>
  );
}

/** Line breaks and tabs stay, and any other control is spelt out. */
const shownText = (text: string) =>
  text.replaceAll("\r\n", "\n").replace(/[^\n\t]+/g, (run) => printable(run));

/** Where an address ends, if a sentence goes on after it. */
function addressEnd(address: string): number {
  let end = address.length;
  const punctuation = address.includes("(") ? AFTER_ADDRESS : `${AFTER_ADDRESS})`;
  while (punctuation.includes(address.charAt(end - 1))) end--;
  return end;
}

/** Anyone's text, as text. A long one comes in steps. */
export function Text({ text }: { text: string }) {
  const [length, setLength] = useState(FIRST_LENGTH);
  const isCut = text.length > length;
  const pieces = clip(text, length).split(ADDRESS);
  return (
    <span class="text">
      {pieces.map((piece, at) => {
        const isCutAddress = isCut && at === pieces.length - 2 && pieces.at(-1) === "";
        if (at % 2 === 0 || isCutAddress) return shownText(piece);
        const end = piece === text ? piece.length : addressEnd(piece);
        return (
          <>
            <Link to={piece.slice(0, end)} />
            {piece.slice(end)}
          </>
        );
      })}
      {isCut && (
        <More
          title={`${count(text.length - length)} more characters`}
          onClick={() => setLength(length + STEP_LENGTH)}
        >
          Read more
        </More>
      )}
    </span>
  );
}
