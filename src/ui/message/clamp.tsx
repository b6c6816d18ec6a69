import type { ComponentChildren } from "preact";
import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Surface } from "../surface.ts";
import { More } from "./more.tsx";

/** Cutting off less than this saves nothing. */
const SLACK_PX = 80;

/** In a chat, keeps tall content to `height` pixels, until the person asks for it or tabs into it. */
export function Clamp({ height, children }: { height: number; children: ComponentChildren }) {
  const content = useRef<HTMLDivElement>(null);
  const [isTall, setTall] = useState(false);
  const [isOpened, setOpened] = useState(!useContext(Surface).host);
  useLayoutEffect(() => {
    const measure = () => setTall((content.current?.offsetHeight ?? 0) > height + SLACK_PX);
    const observer = new ResizeObserver(measure);
    if (content.current) observer.observe(content.current);
    measure();
    return () => observer.disconnect();
  }, [height]);
  const isCut = isTall && !isOpened;
  return (
    <>
      <div
        class={isCut ? "clamp cut" : "clamp"}
        style={{ maxHeight: isOpened ? "none" : `${isCut ? height : height + SLACK_PX}px` }}
        onFocusIn={() => setOpened(true)}
      >
        <div ref={content}>{children}</div>
      </div>
      {isCut && <More onClick={() => setOpened(true)}>Show the rest</More>}
    </>
  );
}
