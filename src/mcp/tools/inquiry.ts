import { failureOf } from "../../platform/server-log.ts";
import { failedResult, type ToolResult } from "../tool-result.ts";
import type { PageQuery, ViewPage } from "../view-shapes.ts";

/** The caller's own sessions, as a transport reaches them. */
export interface Logs {
  /** The session that an echo with this name, or with none, would go to. It is made if need be. */
  open(name: string | undefined): Promise<{ id: string; created_at: number }>;
  /** Nothing if that log is gone, or is another user's. */
  read(id: string, createdAt: number, query: PageQuery): Promise<ViewPage | undefined>;
}

/** A tool call that logs nothing, but needs a session for its result. */
export interface Inquiry {
  ask(logs: Logs): Promise<object>;
}

export const answer = (inquiry: Inquiry, logs: Logs): Promise<ToolResult> =>
  inquiry.ask(logs).then(
    (result) => ({ json: JSON.stringify(result) }),
    (error) => failedResult(failureOf(error)),
  );
