import type { Failure } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { Button } from "./controls.tsx";

interface Props {
  failure: Failure;
  /** Makes each path a button. */
  onLocate?(path: string): void;
}

/** Why an echo was refused, field by field. */
export function FailureView({ failure: { message, details = [] }, onLocate }: Props) {
  return (
    <div class="failure">
      <p>{printable(message)}</p>
      {details.length > 0 && (
        <ul class="stack" aria-label="Problems">
          {details.map(({ path, message }) => {
            const name = <code class="path bad">{printable(path || "(root)")}</code>;
            return (
              <li>
                {onLocate ? (
                  <Button class="bare" title="Find in the editor" onClick={() => onLocate(path)}>
                    {name}
                  </Button>
                ) : (
                  name
                )}{" "}
                <span>{printable(message)}</span>
              </li>
            );
          })}
        </ul>
      )}
    </div>
  );
}
