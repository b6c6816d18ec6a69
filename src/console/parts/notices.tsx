import type { ComponentChildren } from "preact";
import { printable } from "../../echo/printable.ts";

/** What stands where there is nothing to show. */
export const Blank = ({ title, children }: { title: string; children?: ComponentChildren }) => (
  <div class="blank">
    <h2>{title}</h2>
    {children && <p>{children}</p>}
  </div>
);

export const Loading = () => (
  <p class="blank loading" role="status">
    Loading…
  </p>
);

/** What limits the answer beside it. */
export const Caveat = ({ children }: { children: ComponentChildren }) => (
  <div class="caveat" role="note">
    {children}
  </div>
);

export const Problem = ({ error, children }: { error?: Error; children?: ComponentChildren }) =>
  error ? (
    <p class="problem" role="alert">
      {printable(error.message)} {children}
    </p>
  ) : null;
