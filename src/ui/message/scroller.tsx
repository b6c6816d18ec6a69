import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { More } from "./more.tsx";

const WAYS = {
  sideways: ["scrollWidth", "clientWidth", "scrollLeft", "left", "More columns →"],
  down: ["scrollHeight", "clientHeight", "scrollTop", "top", "More below ↓"],
} as const;

/** Scrolls what does not fit, and says so, since many systems hide their scroll bars. */
export function Scroller(props: { way: keyof typeof WAYS; children: ComponentChildren }) {
  const [whole, shown, passed, side, words] = WAYS[props.way];
  const box = useRef<HTMLDivElement>(null);
  const [hidden, setHidden] = useState<"ahead" | "behind">();
  function measure() {
    const now = box.current;
    if (!now || now[whole] <= now[shown] + 1) setHidden(undefined);
    else setHidden(now[whole] - now[shown] - now[passed] > 1 ? "ahead" : "behind");
  }
  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    for (const one of [box.current, box.current?.firstElementChild]) one && observer.observe(one);
    return () => observer.disconnect();
  }, []);
  const scroll = () => box.current?.scrollBy({ [side]: box.current[shown] * 0.7 });
  return (
    <div class={`scroller ${props.way} ${hidden ?? ""}`}>
      {hidden && (
        <More disabled={hidden === "behind"} onClick={scroll}>
          {words}
        </More>
      )}
      <div ref={box} tabIndex={hidden && 0} onScroll={measure}>
        {props.children}
      </div>
    </div>
  );
}
