import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { asError } from "./errors.ts";

/** A request that a button sends, one at a time. The signal tells that the button is gone. */
export function useRequest<T>(
  send: (signal: AbortSignal) => Promise<T>,
  onDone?: (answer: T) => void,
) {
  const [state, setState] = useState<"busy" | Error>();
  // A second click can come before the next render.
  const isSending = useRef(false);
  const gone = useMemo(() => new AbortController(), []);
  useEffect(() => () => gone.abort(), []);
  async function submit() {
    if (isSending.current) return;
    isSending.current = true;
    setState("busy");
    const answer = await send(gone.signal).catch(asError);
    isSending.current = false;
    setState(answer instanceof Error ? answer : undefined);
    if (!(answer instanceof Error)) onDone?.(answer);
  }
  return { submit, isBusy: state === "busy", error: state instanceof Error ? state : undefined };
}
