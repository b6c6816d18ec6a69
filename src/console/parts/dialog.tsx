import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useRequest } from "../data/use-request.ts";
import { Button } from "./controls.tsx";
import { Problem } from "./notices.tsx";

interface Props {
  title: string;
  /** Called on Escape. Without it, Escape does nothing. */
  onCancel?(): void;
  /** The buttons. */
  actions: ComponentChildren;
  /** Called by a button of the type `submit`, and on Enter in a field. */
  onSubmit?(): void;
  children: ComponentChildren;
}

/** A double click's second half may meet a button that its first has brought up. */
function ignoreSecondClick(event: MouseEvent) {
  if (event.detail < 2) return;
  event.preventDefault();
  event.stopPropagation();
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
  function cancel(event: Event) {
    event.preventDefault();
    onCancel?.();
  }
  // A browser closes it on a second Escape, whatever the page says.
  const reopen = () => ref.current?.isConnected && ref.current.showModal();
  return (
    <dialog
      ref={ref}
      aria-labelledby={titleId}
      onCancel={cancel}
      onClose={reopen}
      onClickCapture={ignoreSecondClick}
    >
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

interface RequestProps<T> extends Pick<Props, "title" | "children"> {
  onCancel(): void;
  /** The words on the button that sends it. */
  action: string;
  tone?: "primary" | "destructive";
  send(): Promise<T>;
  onDone(answer: T): void;
}

/** Asks before it sends a request, and stays open if that fails. What is sent cannot be cancelled. */
export function RequestDialog<T>(props: RequestProps<T>) {
  const { title, action, tone = "destructive", send, onDone, onCancel, children } = props;
  const { submit, isBusy, error } = useRequest(send, onDone);
  const actions = (
    <>
      <Button disabled={isBusy} onClick={onCancel}>
        Cancel
      </Button>
      <Button type="submit" class={tone} aria-disabled={isBusy}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog
      title={title}
      actions={actions}
      onSubmit={submit}
      onCancel={isBusy ? undefined : onCancel}
    >
      {children}
      <Problem error={error} />
    </Dialog>
  );
}
