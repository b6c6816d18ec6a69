import { fromNow } from "./format.ts";

/** A time in words. How long ago it was stays current because the pages that show it poll. */
export const Time = ({ time, as = fromNow }: { time: string; as?(time: string): string }) => (
  <time dateTime={time} title={time}>
    {as(time)}
  </time>
);
