import { useEffect, useMemo, useState } from "preact/hooks";
import { asError } from "./errors.ts";

/** A request that a button sends, one at a time. The signal tells that the button is gone. */
export function useRequest<T>(
  send: (signal: AbortSignal) => Promise<T>,
  onDone?: (answer: T) => void,
) {
  const [state, setState] = useState<"busy" | Error>();
  const gone = useMemo(() => new AbortController(), []);
  useEffect(() => () => gone.abort(), []);
  async function submit() {
    if (state === "busy") return;
    setState("busy");
    const answer = await send(gone.signal).catch(asError);
    setState(answer instanceof Error ? answer : undefined);
    if (!(answer instanceof Error)) onDone?.(answer);
  }
  return { submit, isBusy: state === "busy", error: state instanceof Error ? state : undefined };
}
