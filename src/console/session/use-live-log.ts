import { useEffect, useLayoutEffect, useMemo, useReducer, useState } from "preact/hooks";
import type { Entry } from "../../api/entries.ts";
import type { SessionDetail, Timeline } from "../../api/shapes.ts";
import { getJson, sessionApi } from "../data/api.ts";
import { getPage } from "../data/messages.ts";
import { followTail } from "../data/tail.ts";
import { useResource } from "../data/use-resource.ts";
import { Feed } from "./feed.ts";
import { Histogram, SLOTS } from "./histogram.ts";

const COLOURS = 8;

/** A session's feed and chart, both fed by one tail. */
export function useLiveLog({ id, message_count, counts, ended_at }: SessionDetail) {
  const [, redraw] = useReducer<number, void>((version) => version + 1, 0);
  const [isConnected, setConnected] = useState(true);
  const log = useMemo(
    () => ({
      // Seqs have no gaps, so the count is the last one.
      feed: new Feed(message_count, (query, signal) => getPage(id, query, signal)),
      /** What arrived while the server was still scanning for the chart. */
      uncounted: [] as Pick<Entry, "seq" | "time" | "schema_id">[],
      histogram: undefined as Histogram | undefined,
      /** The commonest first, then in order of first sight, so that a schema keeps its colour. */
      schemaIds: new Set(Object.keys(counts).sort((a, b) => (counts[b] ?? 0) - (counts[a] ?? 0))),
    }),
    [id],
  );

  const timeline = useResource(id, async (signal) => {
    const url = `${sessionApi(id)}/timeline?buckets=${SLOTS}`;
    log.histogram = new Histogram(await getJson<Timeline>(url, signal));
    for (const entry of log.uncounted.splice(0)) log.histogram.add(entry);
    for (const schemaId of log.histogram.totals.keys()) log.schemaIds.add(schemaId);
  });

  useLayoutEffect(() => {
    log.feed.onChange = redraw;
    return () => log.feed.close();
  }, [log]);

  useEffect(
    () =>
      followTail(id, log.feed.head, {
        onConnected: setConnected,
        onEntries(entries) {
          for (const { seq, time, schema_id } of entries) {
            log.schemaIds.add(schema_id);
            if (log.histogram) log.histogram.add({ seq, time, schema_id });
            else log.uncounted.push({ seq, time, schema_id });
          }
          log.feed.arrive(entries);
        },
      }),
    [log],
  );

  const schemaIds = [...log.schemaIds];
  return {
    feed: log.feed,
    histogram: log.histogram,
    chartError: timeline.error,
    isConnected,
    hasEnded: ended_at !== null,
    schemaIds,
    /** The class that gives a schema its colour. */
    colourOf: (schemaId: string) => `colour-${Math.max(schemaIds.indexOf(schemaId), 0) % COLOURS}`,
  };
}

export type LiveLog = ReturnType<typeof useLiveLog>;
