import type { ComponentChildren } from "preact";

/** One entry of a `dl`. */
export const Fact = ({ name, children }: { name: string; children: ComponentChildren }) => (
  <div>
    <dt class="muted">{name}</dt>
    <dd class="clip">{children}</dd>
  </div>
);
