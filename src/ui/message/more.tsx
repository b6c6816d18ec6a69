import type { ButtonHTMLAttributes, ComponentChildren } from "preact";
import { useContext, useState } from "preact/hooks";
import { count } from "../format.ts";
import { Surface, scaleOf } from "../surface.ts";

const STEP = 100;

/** The button that shows what was left out. */
export const More = (props: ButtonHTMLAttributes) => (
  <button type="button" class="more" {...props} />
);

/** The first of `all`, and a button for the next ones. `first` is how many a chat has room for. */
export function useFirst<T>(all: T[], first: number, noun = ""): [T[], ComponentChildren] {
  const [limit, setLimit] = useState(first * scaleOf(useContext(Surface)));
  // A button takes as much room as one more would.
  if (all.length <= limit + 1) return [all, undefined];
  const left = all.length - limit;
  const words = left > STEP + 1 ? [STEP, "more of", count(left)] : [left, "more"];
  const more = (
    <More onClick={() => setLimit(limit + STEP)}>{["Show", ...words, noun].join(" ").trim()}</More>
  );
  return [all.slice(0, limit), more];
}
