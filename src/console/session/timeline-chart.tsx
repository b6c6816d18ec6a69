import type { TargetedKeyboardEvent } from "preact";
import { useState } from "preact/hooks";
import { count, dateAndTime, plural } from "../../ui/format.ts";
import { SchemaName } from "../parts/schema-name.tsx";
import { type Histogram, SLOTS } from "./histogram.ts";
import type { LiveLog } from "./use-live-log.ts";

const FEWEST_SLOTS = 20;

interface Props {
  log: LiveLog;
  /** The schema that the feed is filtered by. */
  schemaId?: string;
  onSchema(schemaId: string): void;
  onJump(seq: number): void;
}

export function TimelineChart(props: Props) {
  const { log, schemaId: chosen, onSchema } = props;
  const { histogram, chartError } = log;
  const empty = log.hasEnded ? "Nothing to chart." : "Messages are charted here as they arrive.";
  const waiting = chartError ? `No timeline: ${chartError.message}` : "Counting…";
  return (
    <section class="card timeline" aria-label="Timeline">
      {histogram?.buckets.size ? (
        <Bars {...props} histogram={histogram} />
      ) : (
        <p class="plot empty muted">{histogram ? empty : waiting}</p>
      )}
      <div class="legend figures">
        {log.schemaIds.map((schemaId) => (
          <button
            key={schemaId}
            type="button"
            class="quiet"
            aria-pressed={schemaId === chosen}
            title="Show only this schema's messages"
            onClick={() => onSchema(schemaId === chosen ? "" : schemaId)}
          >
            <SchemaName id={schemaId} colour={log.colourOf(schemaId)} />
            {histogram && <b>{count(histogram.totals.get(schemaId) ?? 0)}</b>}
          </button>
        ))}
      </div>
    </section>
  );
}

/** The chart is one tab stop; arrow keys move between its bars. */
function moveFocus(event: TargetedKeyboardEvent<HTMLElement>) {
  const { previousElementSibling: left, nextElementSibling: right } = event.currentTarget;
  const target = event.key === "ArrowLeft" ? left : event.key === "ArrowRight" ? right : null;
  if (target instanceof HTMLElement) target.focus();
}

function Bars({ log, histogram, schemaId: chosen, onJump }: Props & { histogram: Histogram }) {
  const [pointed, setPointed] = useState<number>();
  const { start = 0, bucketMs } = histogram;
  const buckets = [...histogram.buckets].sort(([a], [b]) => a - b);
  const tallest = Math.max(...buckets.map(([, { total }]) => total));
  const slots = Math.min(Math.max(FEWEST_SLOTS, ...buckets.map(([slot]) => slot + 1)), SLOTS);
  const timeOf = (slot: number) => dateAndTime(start + slot * bucketMs);
  const describe = (slot: number) =>
    `${timeOf(slot)}: ${plural(histogram.buckets.get(slot)?.total ?? 0, "message")}`;

  return (
    <div class="plot">
      <div class="bars" style={{ "--slots": slots }}>
        {buckets.map(([slot, { firstSeq, counts }], index) => (
          <button
            key={slot}
            type="button"
            class="bare"
            style={{ gridColumn: String(slot + 1) }}
            tabIndex={index === 0 ? 0 : -1}
            aria-label={describe(slot)}
            onClick={() => onJump(firstSeq)}
            onKeyDown={moveFocus}
            onPointerEnter={() => setPointed(slot)}
            onPointerLeave={() => setPointed(undefined)}
            onFocus={() => setPointed(slot)}
            onBlur={() => setPointed(undefined)}
          >
            {log.schemaIds
              .filter((schemaId) => counts.has(schemaId))
              .map((schemaId) => (
                <span
                  class={chosen && chosen !== schemaId ? "faded" : undefined}
                  style={{
                    background: log.colourOf(schemaId),
                    height: `${(100 * (counts.get(schemaId) ?? 0)) / tallest}%`,
                  }}
                />
              ))}
          </button>
        ))}
      </div>
      <div class="axis across muted figures">
        <span>{timeOf(0)}</span>
        <b class="wide-only">{pointed === undefined ? "" : describe(pointed)}</b>
        <span>{timeOf(slots)}</span>
      </div>
    </div>
  );
}
