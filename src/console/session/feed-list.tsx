import { Component } from "preact";
import { clock } from "../../ui/format.ts";
import type { Row } from "./row.ts";
import { RowCells } from "./row-cells.tsx";
import { ROW_PX, useFeedScroll } from "./use-feed-scroll.ts";
import type { LiveLog } from "./use-live-log.ts";

interface Props {
  log: LiveLog;
  shownSeq?: number;
  onChoose(seq: number): void;
  onEscape(): void;
}

/** Draws only the rows in view. The list holds the focus, since its rows come and go. */
export function FeedList({ log: { feed, colourOf, runs }, shownSeq, onChoose, onEscape }: Props) {
  const scroll = useFeedScroll(feed);
  const { rows } = feed;
  const drawn = rows.slice(scroll.from, scroll.to);

  /** The number of the run that the row at `index` is the first to show, if there are several. */
  function runBegunAt(index: number, seq: number) {
    const before = rows[index - 1]?.seq ?? (feed.hasEarlier ? seq - 1 : 0);
    const run = runs.findLastIndex((after) => after >= before && after < seq) + 1;
    return runs.length > 1 ? run : 0;
  }

  function choose(seq: number) {
    feed.setFollowing(false);
    onChoose(seq);
  }

  function move(by: number) {
    const current = rows.findIndex(({ seq }) => seq === shownSeq);
    const wanted = current < 0 ? scroll.firstVisible : current + by;
    const index = Math.min(Math.max(wanted, 0), rows.length - 1);
    const row = rows[index];
    if (!row) return;
    choose(row.seq);
    scroll.reveal(index);
  }

  function leap(seq?: number) {
    onEscape();
    feed.open(seq);
  }

  const keys: Record<string, () => void> = {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    j: () => move(1),
    k: () => move(-1),
    PageDown: () => move(scroll.pageSize),
    PageUp: () => move(-scroll.pageSize),
    Enter: () => move(0),
    Home: () => leap(1),
    End: () => leap(),
    " ": () => feed.setPaused(feed.pausedAt === undefined),
    Escape: onEscape,
  };

  return (
    <div
      ref={scroll.ref}
      class="rows"
      role="listbox"
      aria-label="Messages"
      aria-activedescendant={drawn.some(({ seq }) => seq === shownSeq) ? `m${shownSeq}` : undefined}
      tabIndex={0}
      style={{ "--row": `${ROW_PX}px`, "--seq": `${Math.max(String(feed.head).length, 2)}ch` }}
      onScroll={scroll.onScroll}
      onClick={({ target }) => {
        const row = target instanceof Element && target.closest<HTMLElement>("[data-seq]");
        if (row) choose(Number(row.dataset.seq));
      }}
      onKeyDown={(event) => {
        const act = keys[event.key];
        if (!act || event.metaKey || event.ctrlKey || event.altKey) return;
        event.preventDefault();
        act();
      }}
    >
      <div style={{ height: `${rows.length * ROW_PX}px`, paddingTop: `${scroll.from * ROW_PX}px` }}>
        {drawn.map((row, at) => (
          <FeedRow
            key={row.seq}
            row={row}
            colour={colourOf(row.schema_id)}
            run={runBegunAt(scroll.from + at, row.seq)}
            isShown={row.seq === shownSeq}
          />
        ))}
      </div>
    </div>
  );
}

interface RowProps {
  row: Row;
  colour: string;
  run: number;
  isShown: boolean;
}

class FeedRow extends Component<RowProps> {
  override shouldComponentUpdate(next: RowProps) {
    return (["row", "colour", "run", "isShown"] as const).some(
      (name) => next[name] !== this.props[name],
    );
  }

  override render({ row, colour, run, isShown }: RowProps) {
    const { seq } = row;
    return (
      // biome-ignore lint/a11y/useFocusableInteractive: the list has the focus, and names this row
      <div id={`m${seq}`} data-seq={seq} class="row" role="option" aria-selected={isShown}>
        <RowCells row={row} timeAs={clock} colour={colour} />
        {run > 0 && <span class="run busy">Run {run}</span>}
      </div>
    );
  }
}
