import { useState } from "preact/hooks";
import type { Session } from "../../client/index.ts";
import { labelIn } from "../../echo/labels.ts";
import { printable } from "../../echo/printable.ts";
import { Icon } from "../../ui/icon.tsx";
import { asError } from "../data/errors.ts";
import { filteredHref, Link } from "../router.tsx";
import { Problem } from "./notices.tsx";
import type { FilterProps } from "./param-filters.tsx";
import { TextField } from "./text-field.tsx";

/** A session's labels as an address spells them: `key=value`. */
export const labelsOf = ({ labels = {} }: Session) =>
  Object.entries(labels).map(([key, value]) => `${key}=${value}`);

/** The address's labels with one more. A session has one value for a key, so that one's old value goes. */
export function withLabel(params: URLSearchParams, label: string): string[] {
  const start = label.slice(0, label.indexOf("=") + 1);
  return [...params.getAll("label").filter((one) => !one.startsWith(start)), label];
}

export function Label({ label, href, isFilter }: { label: string; href: string; isFilter?: true }) {
  const text = printable(label);
  const at = text.indexOf("=") + 1;
  const about = `${isFilter ? "Stop filtering" : "Filter"} by ${text}`;
  return (
    <Link
      class={isFilter ? "label across busy" : "label across"}
      href={href}
      title={about}
      aria-label={about}
    >
      <span class="clip">
        <span class="muted">{text.slice(0, at)}</span>
        <bdi>{text.slice(at)}</bdi>
      </span>
      {isFilter && <Icon name="close" />}
    </Link>
  );
}

/** A field that adds a label to the address, and those that it has. */
export function LabelFilter({ params, onChange }: FilterProps) {
  const [typed, setTyped] = useState("");
  const [error, setError] = useState<Error>();
  const labels = params.getAll("label");
  function edit(text: string) {
    setTyped(text);
    setError(undefined);
  }
  function add() {
    if (typed === "") return;
    try {
      labelIn(typed);
      onChange({ label: withLabel(params, typed) });
      edit("");
    } catch (thrown) {
      setError(asError(thrown));
    }
  }
  return (
    <>
      <TextField
        label="Label=value"
        icon="tag"
        list="labels"
        value={typed}
        onInput={edit}
        onCommit={add}
      />
      {labels.map((label) => (
        <Label
          key={label}
          label={label}
          href={filteredHref({ label: labels.filter((one) => one !== label) })}
          isFilter
        />
      ))}
      <Problem error={error} />
    </>
  );
}
