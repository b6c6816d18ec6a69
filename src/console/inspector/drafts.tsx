import { indent } from "../../ui/json/lines.ts";
import { useMayEmit } from "../data/me.ts";
import { Button } from "../parts/controls.tsx";
import { navigate, withQuery } from "../router.tsx";

const storageKey = (schemaId: string) => `draft:${schemaId}`;
const drafts = new Map<string, string>();

/** What was last typed for a schema in this tab. It outlives the reload that a sign-in takes. */
export function readDraft(schemaId: string): string | undefined {
  return drafts.get(schemaId) ?? sessionStorage.getItem(storageKey(schemaId)) ?? undefined;
}

export function saveDraft(schemaId: string, text: string): void {
  drafts.set(schemaId, text);
  try {
    sessionStorage.setItem(storageKey(schemaId), text);
  } catch {
    // Over the storage quota, the draft lasts only until a reload.
  }
}

/** Signing out leaves no payload behind for the tab's next user. */
export const forgetDrafts = () => sessionStorage.clear();

export const inspectorHref = (schemaId: string) => withQuery("/inspector", { schema: schemaId });

/** Indenting a large, deep payload would take it past the limit on a request's size. */
const INDENT_UP_TO = 20_000;

/** Without a payload, the editor keeps its draft. `note` says what is not as might be expected. */
export function openInInspector(schemaId: string, payload: string | undefined, note?: string) {
  if (payload) saveDraft(schemaId, payload.length > INDENT_UP_TO ? payload : indent(payload));
  navigate(inspectorHref(schemaId), { state: note });
}

export const arrivalNote = (): string | undefined => history.state ?? undefined;

export function OpenInInspector({ schemaId, payload }: { schemaId: string; payload: string }) {
  if (!useMayEmit()) return null;
  const open = () => openInInspector(schemaId, payload);
  return (
    <Button icon="edit" class="quiet" title="Try a copy in the inspector" onClick={open}>
      Try
    </Button>
  );
}
