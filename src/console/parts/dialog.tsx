import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useRequest } from "../data/use-request.ts";
import { Button } from "./controls.tsx";
import { Problem } from "./notices.tsx";

interface Props {
  title: string;
  /** Called on Escape. */
  onCancel(): void;
  /** The buttons. */
  actions: ComponentChildren;
  /** Called by a button of the type `submit`, and on Enter in a field. */
  onSubmit?(): void;
  children: ComponentChildren;
}

/** A modal, open for as long as it is rendered. */
export function Dialog({ title, onCancel, actions, onSubmit, children }: Props) {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    // Closing is what gives the focus back.
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={ref} aria-labelledby={titleId} onCancel={onCancel}>
      <h2 id={titleId}>{title}</h2>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit?.();
        }}
      >
        {children}
        <div class="actions">{actions}</div>
      </form>
    </dialog>
  );
}

interface RequestProps<T> extends Pick<Props, "title" | "onCancel" | "children"> {
  /** The words on the button that sends it. */
  action: string;
  tone?: "primary" | "destructive";
  send(): Promise<T>;
  onDone(answer: T): void;
}

/** Asks before it sends a request, and stays open if that fails. */
export function RequestDialog<T>(props: RequestProps<T>) {
  const { title, action, tone = "destructive", send, onDone, onCancel, children } = props;
  const { submit, isBusy, error } = useRequest(send, onDone);
  const actions = (
    <>
      <Button onClick={onCancel}>Cancel</Button>
      <Button type="submit" class={tone} aria-disabled={isBusy}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog title={title} actions={actions} onSubmit={submit} onCancel={onCancel}>
      {children}
      <Problem error={error} />
    </Dialog>
  );
}
