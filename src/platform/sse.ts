import { escapeLineBreaks } from "../echo/line-breaks.ts";

/** One event. `data` is compact JSON, or a line of ASCII. */
export function sseEvent(data: string, { event, id }: { event?: string; id?: string | number }) {
  const head = (event ? `event: ${event}\n` : "") + (id === undefined ? "" : `id: ${id}\n`);
  return `${head}data: ${escapeLineBreaks(data)}\n\n`;
}

/** Or nginx holds a stream back until its buffer is full. */
export const UNBUFFERED = { "X-Accel-Buffering": "no" };

export const sseResponse = (body: ReadableStream<Uint8Array>) =>
  new Response(body, {
    headers: {
      "Content-Type": "text/event-stream",
      "Cache-Control": "no-store, no-transform",
      ...UNBUFFERED,
    },
  });
