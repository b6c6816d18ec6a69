import type { ComponentChildren } from "preact";

/** Stands in for the session while there is none to show. */
export const Notice = ({ title, children }: { title: string; children?: ComponentChildren }) => (
  <div class="notice" role="status">
    <h1>{title}</h1>
    {children && <p class="muted">{children}</p>}
  </div>
);
