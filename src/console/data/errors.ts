import { hasCode } from "../../client/errors.ts";

export const asError = (thrown: unknown): Error =>
  thrown instanceof Error ? thrown : new Error(String(thrown));

/** For a request about something that someone else may have removed. */
export function unlessGone(error: unknown): undefined {
  if (!hasCode(error, "NOT_FOUND")) throw error;
}
