import { fromNow } from "./format.ts";

/** Stays current because the pages that show it poll. */
export const FromNow = ({ time }: { time: string }) => (
  <time dateTime={time} title={time}>
    {fromNow(time)}
  </time>
);
