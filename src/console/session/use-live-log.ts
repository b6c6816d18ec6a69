import { useLayoutEffect, useMemo } from "preact/hooks";
import { hasCode } from "../../client/errors.ts";
import type { Message, Session, SessionDetail } from "../../client/index.ts";
import { useRedraw } from "../../ui/use-redraw.ts";
import { echo } from "../data/server.ts";
import { useResource, useRetry } from "../data/use-resource.ts";
import { colourAmong } from "../parts/schema-name.tsx";
import { Feed, type PageLoader } from "./feed.ts";
import { Histogram, SLOTS } from "./histogram.ts";
import { useTail } from "./use-tail.ts";

export interface LogEvents {
  /** The tail has told how the session stands. */
  onSession(session: Session): void;
  /** The log that was being read is erased, or was restored to an earlier state. */
  onGone(): void;
}

/** A session's feed and chart, both fed by one tail. */
export function useLiveLog(session: SessionDetail, { onSession, onGone }: LogEvents) {
  const { id, created_at, message_count, counts, ended_at, runs = [] } = session;
  const redraw = useRedraw();
  const getPage: PageLoader = (query, signal) =>
    echo.getMessages(id, { ...query, created_at, signal }).catch((error) => {
      if (hasCode(error, "NOT_FOUND")) onGone();
      throw error;
    });
  const log = useMemo(
    () => ({
      // Seqs have no gaps, so the count is the last one.
      feed: new Feed(message_count, getPage),
      /** What arrived while the server was still scanning for the chart. */
      uncounted: [] as Pick<Message, "seq" | "time" | "schema_id">[],
      histogram: undefined as Histogram | undefined,
      /** The commonest first, then in order of first sight, so that a schema keeps its colour. */
      schemaIds: new Set(Object.keys(counts).sort((a, b) => (counts[b] ?? 0) - (counts[a] ?? 0))),
    }),
    [id],
  );

  const timeline = useResource(id, async (signal) => {
    log.histogram = new Histogram(await echo.getTimeline(id, { buckets: SLOTS, signal }));
    for (const message of log.uncounted.splice(0)) log.histogram.add(message);
    for (const schemaId of log.histogram.totals.keys()) log.schemaIds.add(schemaId);
  });

  useRetry(log.feed.error, () => log.feed.retry());

  useLayoutEffect(() => {
    log.feed.onChange = redraw;
    return () => log.feed.close();
  }, [log]);

  function onMessages(messages: Message[]) {
    for (const { seq, time, schema_id } of messages) {
      log.schemaIds.add(schema_id);
      if (log.histogram) log.histogram.add({ seq, time, schema_id });
      else log.uncounted.push({ seq, time, schema_id });
    }
    log.feed.arrive(messages);
  }
  const { isConnected, sawEnd } = useTail(session, { onMessages, onSession, onGone });

  const schemaIds = [...log.schemaIds];
  return {
    feed: log.feed,
    getPage,
    histogram: log.histogram,
    chartError: timeline.error,
    isConnected,
    hasEnded: sawEnd || ended_at !== null,
    /** The `seq` after which each run began. One that had no message does not count. */
    runs: [...new Set(runs)],
    schemaIds,
    colourOf: (schemaId: string) => colourAmong(schemaIds, schemaId),
  };
}

export type LiveLog = ReturnType<typeof useLiveLog>;
