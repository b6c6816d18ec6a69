import type { Fault } from "../../client/index.ts";
import { SCHEMALESS_ID } from "../../echo/catalog.ts";
import { printable } from "../../echo/printable.ts";
import { nearest } from "../../echo/verdict/nearest.ts";
import { unlessGone } from "../data/errors.ts";
import { echo } from "../data/server.ts";
import { openInInspector } from "../inspector/drafts.tsx";
import { isOfKind, payloadOf } from "./fault-kind.ts";

/** Opens the inspector on a payload that had this fault, or says there why it has none. */
export async function tryFault(fault: Fault, signal: AbortSignal): Promise<void> {
  const [schemas, rejections = []] = await Promise.all([
    echo.listSchemas({ signal }),
    echo.getRejections(fault.example_session, { signal }).catch(unlessGone),
  ]);
  signal.throwIfAborted();
  const examples = rejections.filter((rejection) => isOfKind(rejection, fault));
  const whole = examples.find(payloadOf);

  const ids = schemas.map(({ schema_id }) => schema_id);
  const asked = (whole ?? fault).schema_id ?? "";
  const schemaId = ids.includes(asked)
    ? asked
    : (nearest(asked, ids, 1)[0] ?? ids[0] ?? SCHEMALESS_ID);
  const lacking = asked ? `There is no schema '${printable(asked)}'` : "The call named no schema";
  const notes = [
    schemaId !== asked && `${lacking}, so this is '${printable(schemaId)}'.`,
    !whole && "No payload with this problem is kept whole, so the editor holds an example.",
  ];
  openInInspector(schemaId, whole && payloadOf(whole), notes.filter(Boolean).join(" "));
}
