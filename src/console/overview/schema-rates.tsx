import type { Faults } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, percent } from "../../ui/format.ts";
import type { Listed } from "../inspector/catalog.ts";
import { setParams } from "../router.tsx";
import { OTHER } from "./fault-kind.ts";
import { useFirst } from "./use-first.tsx";

interface Props {
  schemas: Faults["schemas"];
  catalog?: Listed[];
  chosen: string | null;
}

export function SchemaRates({ schemas, catalog, chosen }: Props) {
  const isUnknown = (id: string) => catalog?.every(({ schema_id }) => schema_id !== id) ?? false;
  // An id that a model made up is always refused, and must not crowd out the real ones.
  const sorted = schemas.toSorted(
    (one, other) => Number(isUnknown(one.schema_id)) - Number(isUnknown(other.schema_id)),
  );
  const [shown, toggle] = useFirst(sorted, 10, "schemas");
  const sum = (name: "accepted" | "refused") => schemas.reduce((all, row) => all + row[name], 0);
  const [accepted, refused] = [sum("accepted"), sum("refused")];

  return (
    <section class="card rates" aria-label="Refusal rate by schema">
      <header>
        <h2>Refusal rate by schema</h2>
      </header>
      <dl class="totals">
        <Total name="Accepted" value={count(accepted)} />
        <Total name="Refused" value={count(refused)} />
        <Total name="Rate" value={percent(refused, accepted + refused)} />
      </dl>
      <ul>
        {shown.map(({ schema_id, accepted, refused }) => (
          <li key={schema_id}>
            <button
              type="button"
              class={isUnknown(schema_id) ? "unknown" : undefined}
              aria-pressed={schema_id === chosen}
              title="Show only this schema's problems"
              onClick={() => setParams({ schema_id: schema_id === chosen ? "" : schema_id })}
            >
              <code class="clip">{printable(schema_id) || '""'}</code>{" "}
              <b>{percent(refused, accepted + refused)}</b>{" "}
              <span class="meter">
                {refused > 0 && (
                  <span style={{ width: `${(100 * refused) / (accepted + refused)}%` }} />
                )}
              </span>
              <span class="muted">
                {count(refused)} refused · {count(accepted)} accepted
                {isUnknown(schema_id) &&
                  (schema_id === OTHER ? " · many ids together" : " · no such schema")}
              </span>
            </button>
          </li>
        ))}
      </ul>
      {toggle}
    </section>
  );
}

const Total = ({ name, value }: { name: string; value: string }) => (
  <div>
    <dt>{name}</dt>
    <dd>{value}</dd>
  </div>
);
