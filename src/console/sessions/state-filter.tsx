import type { StateCounts } from "../../client/index.ts";
import { STATES } from "../../echo/state.ts";
import { count } from "../../ui/format.ts";
import { Icon } from "../../ui/icon.tsx";
import { LOOKS } from "../../ui/state.tsx";
import { filteredHref, Link } from "../router.tsx";

/** How many sessions pass the other filters in each state. Each count is a filter. */
export function StateFilter({ counts, chosen }: { counts?: StateCounts; chosen: string[] }) {
  const total = counts && STATES.reduce((sum, state) => sum + counts[state], 0);
  const figure = (amount?: number) => <b>{amount === undefined ? "–" : count(amount)}</b>;
  return (
    <nav class="states figures" aria-label="States">
      <Link href={filteredHref({ state: "" })} aria-current={chosen.length === 0}>
        <span class="across muted">All</span> {figure(total)}
      </Link>
      {STATES.map((state) => {
        const [word, icon, tone, about] = LOOKS[state];
        const href = filteredHref({ state: `${chosen}` === state ? "" : state });
        return (
          <Link
            key={state}
            class={counts?.[state] ? tone : "none muted"}
            href={href}
            title={about}
            aria-current={chosen.includes(state)}
          >
            <span class="across">
              <Icon name={icon} />
              {word}
            </span>{" "}
            {figure(counts?.[state])}
          </Link>
        );
      })}
    </nav>
  );
}
