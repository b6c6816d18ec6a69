import { styleText } from "node:util";
import { serverUrl } from "../../../client/server-url.ts";
import { printable } from "../../../echo/printable.ts";
import { type Output, RemoteCommand } from "../command.ts";
import { originOf } from "../connect.ts";
import { type Check, examine, type Result } from "../doctor/examine.ts";
import { Target } from "../doctor/target.ts";
import { wholeNumber } from "../options.ts";
import { note, plural, writeJson, writeLines } from "../terminal/output.ts";

const COLOURS = { ok: "green", warn: "yellow", fail: "red", skip: "dim" } as const;
const WIDTH = "streamable-http".length;
/** As a shell reports a command that SIGINT has ended. */
const INTERRUPTED = 130;
/** Well within the life of the probe's session. */
const LONGEST_TIMEOUT = 30;

/** The check of `schemas` needs the compiler, which the client's package lacks. */
export const doctorCommand = (schemas?: Check) =>
  new RemoteCommand(
    "doctor",
    "check that a server works at this address, and say how to mend what does not",
  )
    .option(
      "--timeout <seconds>",
      `how long to wait for each answer, up to ${LONGEST_TIMEOUT}`,
      wholeNumber(1, LONGEST_TIMEOUT),
      5,
    )
    .option("--json", 'print {"url","ok","checks":[{"check","status","detail","mend"}]}')
    .action(async ({ url, timeout, json }: Output & { url: string; timeout: number }) => {
      originOf(url);
      const target = new Target(serverUrl(url), timeout);
      const interrupt = new AbortController();
      target.interrupted = interrupt.signal;
      process.once("SIGINT", () => interrupt.abort());

      const checks: Result[] = [];
      const exitCode = await examine(target, schemas, async (result) => {
        checks.push(result);
        if (!json) await writeLines(linesOf(result));
      });
      process.exitCode = interrupt.signal.aborted ? INTERRUPTED : exitCode;
      const ok = process.exitCode === 0;
      const failed = checks.filter(({ status }) => status === "fail").length;
      if (json) await writeJson({ url: target.url, ok, checks });
      else if (ok) note("No check failed.");
      else if (failed > 0) note(`${plural(failed, "check")} failed.`);
    });

function linesOf({ check, status, detail, mend }: Result): string[] {
  const verdict = styleText(COLOURS[status], status.padEnd(4));
  const first = `${verdict}  ${check.padEnd(WIDTH)}  ${printable(detail)}`;
  return mend ? [first, `${" ".repeat(WIDTH + 8)}${printable(mend)}`] : [first];
}
