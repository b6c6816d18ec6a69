import { isoTime } from "../contract/message.ts";
import { callDirectory } from "../directory/session-directory.ts";
import { readerOf } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const listFaults: Handler<"listFaults"> = async (visit, { query }) => {
  const { filters: _, ...report } = await callDirectory(visit.env, (stub) =>
    stub.faults(readerOf(visit), query),
  );
  const faults = report.faults.map((fault) => ({ ...fault, last_seen: isoTime(fault.last_seen) }));
  return { ...report, faults };
};
