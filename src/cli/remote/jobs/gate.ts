import type { EchoClient, Session } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { EXIT } from "../../errors.ts";
import { tooOld } from "../failures.ts";

/** Whether a job passes, and one line that says why. */
export interface Gate {
  exitCode: number;
  line: string;
}

const BY_STATE = {
  success: [0, "succeeded"],
  failed: [EXIT.failed, "failed"],
  partial: [EXIT.partial, "succeeded only in part"],
  ended: [EXIT.noOutcome, "ended with no outcome"],
  silent: [EXIT.noOutcome, "went silent with no outcome"],
  running: [EXIT.noOutcome, "had no outcome when the time ran out"],
} as const;

export function gateOf({ id, name, state = "running", outcome, headline }: Session): Gate {
  const [exitCode, what] = BY_STATE[state];
  const detail = headline ? `${outcome ? ":" : ". Its last headline was:"} ${headline}` : ".";
  return { exitCode, line: printable(`The job '${name ?? id}' ${what}${detail}`) };
}

/** An older server says nothing of states, and a guess could pass a job that has failed. */
export function requireState<Shown extends Session>(echo: EchoClient, session: Shown): Shown {
  if (session.state === undefined) throw tooOld(echo.url);
  return session;
}
