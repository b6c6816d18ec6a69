import * as z from "zod";
import { LIMITS } from "../echo/limits.ts";
import type { Settings } from "../platform/settings.ts";

// No key or address can have this name.
const ANONYMOUS = "rpc:anonymous";

const text = z.union([z.string().min(1).max(LIMITS.nameLength), z.number().transform(String)]);
const named = z.object({ user: text.optional(), userId: text.optional() }).optional();

/** The user in the `props` of `addMcpServer`. */
export function rpcUser(props: unknown): string {
  const { data, success } = named.safeParse(props);
  if (success) return (data?.user ?? data?.userId ?? ANONYMOUS).toWellFormed();
  throw new Error(`props.user must be a string of 1 to ${LIMITS.nameLength} characters.`);
}

/** The caller makes an RPC session's id, so here the setting can only be checked. */
export function assertJurisdiction(id: DurableObjectId, { jurisdiction }: Settings): void {
  if (id.jurisdiction === jurisdiction) return;
  throw new Error(
    jurisdiction
      ? `This server has JURISDICTION=${jurisdiction}. Pass { jurisdiction: "${jurisdiction}" } to echoEmitter or echoSession, or give addMcpServer the binding's .jurisdiction("${jurisdiction}").`
      : "This server has no JURISDICTION, so it could not find this session. Connect without one.",
  );
}
