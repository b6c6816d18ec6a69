import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Feed } from "./feed.ts";

/** Rows are all this tall, so a scroll position says which are in view. */
export const ROW_PX = 34;
const OVERSCAN = 10;
/** Loading starts this many rows before an edge of the feed comes into view. */
const PREFETCH = 30;

const isAtEnd = ({ scrollHeight, scrollTop, clientHeight }: HTMLElement) =>
  scrollHeight - scrollTop - clientHeight < 2;

/** Ties a scrolling element to a feed: which rows to draw, when to load, and where to stay. */
export function useFeedScroll(feed: Feed) {
  const ref = useRef<HTMLDivElement>(null);
  // In rows, on the feed's own scale, so rows added above do not move what is drawn.
  const [view, setView] = useState({ top: 0, size: 40 });
  const seen = useRef({ origin: feed.origin, scrollTop: 0, jump: undefined as unknown });

  function measure(element: HTMLElement) {
    const first = Math.floor(element.scrollTop / ROW_PX);
    const size = Math.ceil(element.clientHeight / ROW_PX);
    const top = feed.origin + first;
    seen.current.scrollTop = element.scrollTop;
    setView((old) => (old.top === top && old.size === size ? old : { top, size }));
    if (first + size + PREFETCH > feed.rows.length) feed.loadLater();
    if (first < PREFETCH) feed.loadEarlier();
  }

  function position() {
    const element = ref.current;
    if (!element) return;
    const { origin, jump, rows } = feed;
    const last = seen.current;
    // At the end, a move up is the browser's, for a shorter list. Elsewhere it is the reader's,
    // and its scroll event has yet to come.
    const movedUp = element.scrollTop < last.scrollTop;
    const wasClamped = movedUp && isAtEnd(element);
    if (movedUp && !wasClamped && jump === last.jump) feed.setFollowing(false);
    const from = wasClamped ? last.scrollTop : element.scrollTop;
    if (origin !== last.origin) element.scrollTop = from + (last.origin - origin) * ROW_PX;
    last.origin = origin;
    if (feed.following) element.scrollTop = element.scrollHeight;
    else if (jump !== last.jump && rows.length > 0) {
      const index = rows.findIndex(({ seq }) => seq >= (jump.seq ?? Infinity));
      const above = Math.floor(element.clientHeight / ROW_PX / 3);
      element.scrollTop = ((index < 0 ? rows.length : index) - above) * ROW_PX;
      // The rows above the target come in a second page.
      if (index >= above || index < 0 || !feed.hasEarlier) last.jump = jump;
    }
    if (feed.following) last.jump = jump;
    measure(element);
  }

  useLayoutEffect(position, [feed.rows, feed.jump, feed.head, feed.error, feed.following]);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(position);
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, [feed]);

  function onScroll() {
    const element = ref.current;
    // Our own moves were measured when they were made.
    if (!element || element.scrollTop === seen.current.scrollTop) return;
    const isDownward = element.scrollTop > seen.current.scrollTop;
    measure(element);
    if (!isAtEnd(element)) feed.setFollowing(false);
    else if (isDownward && !feed.hasLater) feed.setFollowing(true);
  }

  function reveal(index: number) {
    const element = ref.current;
    if (!element) return;
    const lowest = (index + 1) * ROW_PX - element.clientHeight;
    element.scrollTop = Math.min(Math.max(element.scrollTop, lowest), index * ROW_PX);
    measure(element);
  }

  const first = feed.following ? feed.rows.length - view.size : view.top - feed.origin;
  return {
    ref,
    onScroll,
    reveal,
    pageSize: Math.max(view.size - 1, 1),
    firstVisible: Math.max(first, 0),
    from: Math.max(first - OVERSCAN, 0),
    to: Math.max(first, 0) + view.size + OVERSCAN,
  };
}
