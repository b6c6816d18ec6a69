import type { Session } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { Icon } from "../../ui/icon.tsx";

export const sessionTitle = ({ name, client }: Session) =>
  printable(name || client || "Unnamed client");

/** Tells a name that was given to the session from its client's, which stands in for one. */
export const NameMark = () => (
  <span class="name-mark" title="A named session">
    <Icon name="tag" />
  </span>
);
