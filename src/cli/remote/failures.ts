import { isRetryable, isUnknownParameter } from "../../client/errors.ts";
import type { EchoError } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { CliError, EXIT } from "../errors.ts";

/** The innermost reason that fetch gives for a failure. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  if (!(error instanceof Error)) return printable(String(error));
  return error.cause ? reasonOf(error.cause) : printable(error.message.replace(/\.$/, ""));
}

const isServerGone = (error: EchoError) => error.message.startsWith("Cannot reach");

/** Whether one session is failing, which need not hold up the others as a server that is gone does. */
export const isSessionFailing = (error: unknown) => isRetryable(error) && !isServerGone(error);

export const tooOld = (server: string) =>
  new CliError(`${server} is too old for this command or option. Update the server.`);

/** The client's failure, with what the person can do about it. */
export function explained(error: EchoError, server: string): CliError {
  const { code, status, failure } = error;
  const faults = failure.details?.map(({ path, message }) => ` ${path}: ${message}`) ?? [];
  const said = printable(failure.message + faults.join(";"));
  if (code === "UNAVAILABLE") {
    const what = error.cause ? `${said.slice(0, -1)} (${reasonOf(error)}).` : said;
    const advice = " Start the server, or name it with --url or ECHO_URL.";
    return new CliError(what + (isServerGone(error) ? advice : ""), EXIT.unavailable);
  }
  if (error.retryable) {
    return new CliError(`${server} answered HTTP ${status}. ${said}`, EXIT.unavailable);
  }
  if (code === "UNAUTHORIZED") {
    return new CliError(
      `${server} refused the key. Set ECHO_KEY to the secret (the part after name:role:) of one of its access keys.`,
      EXIT.denied,
    );
  }
  if (code === "UNEXPECTED_RESPONSE") return new CliError(`${said} Check --url.`);
  if (said.startsWith("There is no such route") || isUnknownParameter(error)) {
    return tooOld(server);
  }
  if (code === "NOT_FOUND" || code === "ERASED") {
    return new CliError(`${said} 'echo-mcp sessions' lists the ones you can read.`, EXIT.notFound);
  }
  return new CliError(said, status === 403 ? EXIT.denied : 1);
}
