import { indent } from "../../ui/json/lines.ts";
import { useMayEmit } from "../data/me.ts";
import { Button } from "../parts/controls.tsx";
import { navigate, withQuery } from "../router.tsx";

const drafts = new Map<string, string>();

/** What a user last typed for a schema in this tab. It outlives the reload that a sign-in takes. */
export function draftOf(user: string, schemaId: string) {
  const key = `draft:${JSON.stringify([user, schemaId])}`;
  return {
    read: () => drafts.get(key) ?? sessionStorage.getItem(key) ?? undefined,
    save(text: string) {
      drafts.set(key, text);
      try {
        sessionStorage.setItem(key, text);
      } catch {
        // Over the storage quota, the draft lasts only until a reload.
      }
    },
  };
}

export const inspectorHref = (schemaId: string) => withQuery("/inspector", { schema: schemaId });

/** Indenting a large, deep payload would take it past the limit on a request's size. */
const INDENT_UP_TO = 20_000;

/** What Try brings to the editor. `note` says what is not as might be expected. */
type Tried = { schemaId: string; text?: string; note?: string };

let tried: Tried | undefined;

export function openInInspector(schemaId: string, payload: string | undefined, note?: string) {
  tried = {
    schemaId,
    text: payload && payload.length <= INDENT_UP_TO ? indent(payload) : payload,
    note,
  };
  navigate(inspectorHref(schemaId));
}

/** It is given once, so that a payload does not outlive its log here. */
export function takeTried(schemaId: string): Tried | undefined {
  const taken = tried?.schemaId === schemaId ? tried : undefined;
  tried = undefined;
  return taken;
}

export function OpenInInspector({ schemaId, payload }: { schemaId: string; payload: string }) {
  if (!useMayEmit()) return null;
  const open = () => openInInspector(schemaId, payload);
  return (
    <Button icon="edit" class="quiet" title="Try a copy in the inspector" onClick={open}>
      Try
    </Button>
  );
}
