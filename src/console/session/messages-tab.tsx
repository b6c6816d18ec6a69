import { useRef } from "preact/hooks";
import { count, plural } from "../../ui/format.ts";
import { Button, Select } from "../parts/controls.tsx";
import { Blank, Loading, Problem } from "../parts/notices.tsx";
import { ParamToggle, SchemaFilter } from "../parts/param-filters.tsx";
import { SearchField } from "../parts/text-field.tsx";
import { TimeFilter } from "../parts/time-filter.tsx";
import { messageHref, type Query, sessionHref, setParams } from "../router.tsx";
import type { Feed } from "./feed.ts";
import { FeedList } from "./feed-list.tsx";
import { MessagePane, NO_FILTER } from "./message-pane.tsx";
import type { LiveLog } from "./use-live-log.ts";

interface Props {
  id: string;
  log: LiveLog;
  seq?: number;
  params: URLSearchParams;
}

export function MessagesTab({ id, log, seq, params }: Props) {
  const { feed } = log;
  const q = params.get("q") ?? "";
  const { rows, following } = feed;
  const standIn = useStandIn(feed);
  const shownSeq = seq ?? standIn;

  // Clearing a filter keeps the chosen message, and so shows it among its neighbours.
  const filter = (changes: Query) =>
    setParams(changes, Object.values(changes).some(Boolean) ? sessionHref(id) : undefined);
  const rowAt = (at: number) => rows.find((row) => row.seq === at);
  const choose = (chosen: number) => setParams({}, messageHref(id, chosen, rowAt(chosen)?.time));
  const unchoose = () => setParams({}, sessionHref(id));

  return (
    <>
      <div class="toolbar ruled">
        <SearchField label="Search payloads" value={q} onSearch={(text) => filter({ q: text })} />
        <ParamToggle name="ignore_case" label="Ignore case" params={params} onChange={filter} />
        <SchemaFilter schemaIds={log.schemaIds} params={params} onChange={filter} />
        <TimeFilter params={params} onChange={filter} />
        {log.runs.length > 1 && (
          <Select
            name="Go to a run"
            options={[
              ["", "Go to a run…"],
              ...log.runs.map((after, at) => [`${after + 1}`, `Run ${at + 1}`] as const),
            ]}
            value=""
            onChange={(first) => {
              unchoose();
              feed.open(Number(first));
            }}
          />
        )}
        <div class="actions fine">
          {feed.isFiltered && rows.length > 0 && <span class="muted">{matches(feed)}</span>}
          <LiveControls log={log} />
        </div>
      </div>
      <Problem error={feed.error}>
        <Button onClick={() => feed.retry()}>Try again</Button>
      </Problem>
      <div class="split">
        <div class="feed">
          <FeedList log={log} shownSeq={shownSeq} onChoose={choose} onEscape={unchoose} />
          {rows.length === 0 && !feed.error && (
            <Nothing log={log} onClear={() => filter(NO_FILTER)} />
          )}
          {!following && rows.length > 0 && (
            <Button
              icon="down"
              class="to-latest"
              onClick={() => {
                unchoose();
                feed.open();
              }}
            >
              Follow the latest
            </Button>
          )}
        </div>
        {shownSeq !== undefined && (
          <MessagePane
            id={id}
            seq={shownSeq}
            row={rowAt(shownSeq)}
            log={log}
            onClose={seq === undefined ? undefined : unchoose}
          />
        )}
      </div>
    </>
  );
}

/** What the pane shows when no message is chosen: the newest, or the one the feed was sent to. */
function useStandIn({ rows, following, jump }: Feed): number | undefined {
  const last = useRef<{ seq?: number; jump?: object }>({});
  if (rows.length === 0) last.current = {};
  else if (following || last.current.jump !== jump) {
    const target = following ? undefined : rows.find(({ seq }) => seq >= (jump.seq ?? Infinity));
    last.current = { seq: (target ?? rows.at(-1))?.seq, jump };
  }
  return last.current.seq;
}

function LiveControls({ log: { feed, isConnected, hasEnded } }: { log: LiveLog }) {
  const isPaused = feed.pausedAt !== undefined;
  if (hasEnded && !isPaused) return <span class="status muted">Ended</span>;
  const held = feed.head - (feed.pausedAt ?? feed.head);
  const status = !isConnected ? "Reconnecting" : isPaused ? "Paused" : "Live";
  return (
    <>
      <span class={status === "Live" ? "status good" : "status wary"}>
        <span role="status">{status}</span>
        {held > 0 && ` · ${count(held)} new`}
      </span>
      <Button icon={isPaused ? "play" : "pause"} onClick={() => feed.setPaused(!isPaused)}>
        {isPaused ? "Resume" : "Pause"}
      </Button>
    </>
  );
}

const matches = ({ hasEarlier, hasLater, rows }: Feed) =>
  hasEarlier || hasLater ? `${count(rows.length)}+ results` : plural(rows.length, "result");

function Nothing({ log: { feed, hasEnded }, onClear }: { log: LiveLog; onClear(): void }) {
  if ((feed.pausedAt ?? feed.head) === 0) {
    return hasEnded && feed.head === 0 ? (
      <Blank title="No messages">The session ended before it had any.</Blank>
    ) : (
      <Blank title="No messages yet">They show here as they arrive.</Blank>
    );
  }
  if (feed.hasEarlier || !feed.isFiltered) return <Loading />;
  return (
    <Blank title="No message matches">
      {feed.filter.q && !feed.filter.ignore_case && "A search finds exact text, with its case. "}
      <Button class="more" onClick={onClear}>
        Clear the filters
      </Button>
    </Blank>
  );
}
