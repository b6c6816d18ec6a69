"use client";

import { type ReactNode, useActionState } from "react";

/** A form with one button. Its action returns what went wrong, if anything did. */
export function ActionForm(props: {
  action: (earlier: unknown, form: FormData) => Promise<string | undefined>;
  button: string;
  children?: ReactNode;
}) {
  const [problem, action, isPending] = useActionState(props.action, undefined);
  return (
    <form action={action}>
      <button type="submit" disabled={isPending}>
        {props.button}
      </button>{" "}
      {props.children}
      {problem && <p role="alert">{problem}</p>}
    </form>
  );
}
