import type { ButtonHTMLAttributes } from "preact";

/** The button that shows what was left out. */
export const More = (props: ButtonHTMLAttributes) => (
  <button type="button" class="more" {...props} />
);
