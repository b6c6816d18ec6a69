import { isoTime } from "../contract/message.ts";
import { callDirectory } from "../directory/session-directory.ts";
import { readerOf, requireFilters } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const listFaults: Handler<"listFaults"> = async (visit, { query }) => {
  const { filters, ...report } = await callDirectory(visit.env, (stub) =>
    stub.faults(readerOf(visit), query),
  );
  requireFilters({ label: query.label, except_client: query.except_client }, filters);
  const faults = report.faults.map((fault) => ({ ...fault, last_seen: isoTime(fault.last_seen) }));
  return { ...report, faults };
};
