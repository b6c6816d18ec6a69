import type { Faults, ListedSchema } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, percent } from "../../ui/format.ts";
import { Button } from "../parts/controls.tsx";
import { Fact } from "../parts/fact.tsx";
import { setParams } from "../router.tsx";
import { OTHER } from "./fault-kind.ts";
import { useFirst } from "./use-first.tsx";

interface Props extends Faults {
  catalog?: ListedSchema[];
  chosen: string | null;
}

export function SchemaRates({ schemas, unnamed = 0, catalog, chosen }: Props) {
  const isUnknown = (id: string) => catalog?.every(({ schema_id }) => schema_id !== id) ?? false;
  // An id that a model made up is always refused, and must not crowd out the real ones.
  const sorted = schemas.toSorted(
    (one, other) => Number(isUnknown(one.schema_id)) - Number(isUnknown(other.schema_id)),
  );
  const [shown, toggle] = useFirst(sorted, 10, "schemas");
  const sum = (name: "accepted" | "refused") => schemas.reduce((all, row) => all + row[name], 0);
  const [accepted, refused] = [sum("accepted"), sum("refused") + unnamed];

  return (
    <section class="card rates" aria-label="Refusal rate by schema">
      <header>
        <h2>Refusal rate by schema</h2>
      </header>
      <dl class="totals across wrap">
        <Fact name="Accepted">{count(accepted)}</Fact>
        <Fact name="Refused">{count(refused)}</Fact>
        <Fact name="Rate">{percent(refused, accepted + refused)}</Fact>
      </dl>
      {unnamed > 0 && (
        <p class="unnamed muted small">{count(unnamed)} of the refused named no schema.</p>
      )}
      <ul>
        {shown.map(({ schema_id, accepted, refused }) => (
          <li key={schema_id}>
            <Button
              class={isUnknown(schema_id) ? "bare figures unknown" : "bare figures"}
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
              <span class="muted small">
                {count(refused)} refused · {count(accepted)} accepted
                {isUnknown(schema_id) &&
                  (schema_id === OTHER ? " · many ids together" : " · no such schema")}
              </span>
            </Button>
          </li>
        ))}
      </ul>
      {toggle}
    </section>
  );
}
