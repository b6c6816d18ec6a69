import { dateAndTime } from "../../ui/format.ts";
import { Select } from "./controls.tsx";
import type { FilterProps } from "./param-filters.tsx";

const HOUR = 3_600_000;

const PERIODS = [
  { id: "15m", label: "Last 15 minutes", ms: HOUR / 4 },
  { id: "1h", label: "Last hour", ms: HOUR },
  { id: "24h", label: "Last 24 hours", ms: 24 * HOUR },
  { id: "7d", label: "Last 7 days", ms: 7 * 24 * HOUR },
];
const OPTIONS = PERIODS.map(({ id, label }) => [id, label] as const);

export const NO_TIME_FILTER = { period: "", since: "", until: "" };

/** The API's `since` and `until` for an address, as of now. */
export function timeBounds(params: URLSearchParams): { since?: string; until?: string } {
  const period = PERIODS.find(({ id }) => id === params.get("period"));
  if (period) return { since: new Date(Date.now() - period.ms).toISOString() };
  return { since: params.get("since") ?? undefined, until: params.get("until") ?? undefined };
}

/** An address's time in words, such as "in the last hour". Nothing for any time. */
export function timeInWords(params: URLSearchParams): string | undefined {
  const period = PERIODS.find(({ id }) => id === params.get("period"));
  if (period) return `in the ${period.label.toLowerCase()}`;
  const [since, until] = ["since", "until"].map((name) => {
    const time = Date.parse(params.get(name) ?? "");
    return Number.isNaN(time) ? undefined : dateAndTime(time);
  });
  if (since && until) return `between ${since} and ${until}`;
  return since ? `since ${since}` : until && `before ${until}`;
}

/** The value of a `datetime-local` field, which has no zone. */
function toLocal(time: string | null): string {
  const date = new Date(time ?? Number.NaN);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return local.toJSON()?.slice(0, 16) ?? "";
}

interface Props extends FilterProps {
  /** The `period` that stands for any time, on a page where none means a default. */
  anyTime?: string;
}

export function TimeFilter({ params, onChange, anyTime = "" }: Props) {
  const hasBound = params.has("since") || params.has("until");
  const period = params.get("period") ?? (hasBound ? "custom" : "");

  // Uncontrolled, or a render would wipe a date that is half typed.
  const bound = (name: "since" | "until", label: string) => (
    <label class="bound across muted fine">
      {label}
      <input
        type="datetime-local"
        max="9999-12-31T23:59"
        defaultValue={toLocal(params.get(name))}
        onChange={({ currentTarget }) =>
          onChange({ period: "custom", [name]: new Date(currentTarget.value).toJSON() ?? "" })
        }
      />
    </label>
  );

  return (
    <>
      <Select
        name="Time"
        options={[[anyTime, "Any time"], ...OPTIONS, ["custom", "Between…"]]}
        value={period}
        onChange={(period) => onChange({ ...NO_TIME_FILTER, period })}
      />
      {period === "custom" && bound("since", "From")}
      {period === "custom" && bound("until", "To")}
    </>
  );
}
