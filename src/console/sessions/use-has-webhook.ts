import { useRef } from "preact/hooks";
import type { Session } from "../../client/index.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";

/** Whether the webhook is on. Only a session's details say so, so one listed session is asked. */
export function useHasWebhook(listed: Session[] = []): boolean {
  const first = useRef<string>(undefined);
  first.current ??= listed[0]?.id;
  const id = first.current;
  const { data } = useResource(
    id ?? "",
    async (signal) => id !== undefined && "webhook" in (await echo.getSession(id, { signal })),
  );
  return data || listed.some(({ undelivered }) => undelivered);
}
