import type { ComponentChildren } from "preact";
import { printable } from "../../echo/printable.ts";

/** What stands where there is nothing to show. */
export const Blank = ({ title, children }: { title: string; children?: ComponentChildren }) => (
  <div class="blank muted">
    <h2>{title}</h2>
    {children && <p>{children}</p>}
  </div>
);

export const Loading = () => (
  <p class="blank muted loading" role="status">
    Loading…
  </p>
);

/** A request's failure, or that its first answer is on its way. */
export const Pending = ({ data, error }: { data?: unknown; error?: Error }) =>
  error || data ? <Problem error={error} /> : <Loading />;

/** What limits the answer beside it. */
export const Caveat = ({ children }: { children: ComponentChildren }) => (
  <div class="caveat wary" role="note">
    {children}
  </div>
);

export const Problem = ({ error, children }: { error?: Error; children?: ComponentChildren }) =>
  error ? (
    <p class="problem bad" role="alert">
      {printable(error.message)} {children}
    </p>
  ) : null;

export const Progress = (props: { label: string; done: number; total: number }) => (
  <progress
    aria-label={props.label}
    value={props.done}
    max={Math.max(props.total, props.done, 1)}
  />
);
