import type { Failure } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";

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
        <ul aria-label="Problems">
          {details.map(({ path, message }) => {
            const name = <code>{printable(path || "(root)")}</code>;
            return (
              <li>
                {onLocate ? (
                  <button type="button" title="Find in the editor" onClick={() => onLocate(path)}>
                    {name}
                  </button>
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
