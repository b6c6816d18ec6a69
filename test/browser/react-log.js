import { createElement } from "react";
import { useMessages } from "../../src/client/react.ts";

/** What the hook gives, as one line. It is rendered both in Node and in Chromium. */
export function Log({ showsJob, ...props }) {
  const { state, error, messages, session } = useMessages(props);
  const words = [
    `${state}:`,
    error?.code,
    showsJob && session?.state,
    ...messages.map(({ payload }) => payload),
  ];
  return createElement("p", null, words.filter(Boolean).join(" "));
}
