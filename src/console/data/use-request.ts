import { useState } from "preact/hooks";
import { asError } from "./errors.ts";

/** A request that a button sends, one at a time. */
export function useRequest<T>(send: () => Promise<T>, onDone: (answer: T) => void) {
  const [state, setState] = useState<"busy" | Error>();
  function submit() {
    if (state === "busy") return;
    setState("busy");
    send().then(onDone, (error) => setState(asError(error)));
  }
  return { submit, isBusy: state === "busy", error: state instanceof Error ? state : undefined };
}
