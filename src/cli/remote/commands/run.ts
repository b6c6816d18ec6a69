import { appendFileSync } from "node:fs";
import { type EchoClient, EchoError, type Session } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError, EXIT } from "../../errors.ts";
import { Parameter, RemoteCommand } from "../command.ts";
import { keyFor } from "../connect.ts";
import { explained, reasonOf } from "../failures.ts";
import { commandRunner } from "../jobs/child.ts";
import { type Gate, gateOf, requireState } from "../jobs/gate.ts";
import { linkTo } from "../jobs/link.ts";
import { type JobOptions, withJobOptions } from "../jobs/options.ts";
import { timeLimit } from "../options.ts";
import { persistently } from "../patience.ts";
import { note, quoted } from "../terminal/output.ts";

type Options = JobOptions & { timeout?: number; share?: true };

export const runCommand = withJobOptions(
  new RemoteCommand("run", "run a command as a job, end its session, and exit by its outcome"),
  new Parameter("--name <name>", "the session's name"),
)
  .usage("--name <name> [options] -- <command...>")
  .argument("<command...>", "the program and its arguments")
  .option("--timeout <duration>", "stop the command after this long", timeLimit)
  .option("--share", "first print a link to watch the job, which works for a week")
  .calls(run, { role: "agent" });

async function run(echo: EchoClient, command: string[], options: Options) {
  const { name, label: labels, silent_after, timeout, share } = options;
  if (!command[0]) throw new CliError("The command's name is empty.");
  const open = () => echo.openSession(name, { reopen: true, labels, silent_after });
  const begun = requireState(echo, await persistently(open));
  const runChild = commandRunner();
  // The job matters more than its link.
  const link =
    share &&
    (await linkTo(echo, begun.id).catch((error) => note(`No link was made: ${reasonOf(error)}.`)));
  if (link) console.error(printable(link.url));

  const env = {
    ...process.env,
    ECHO_URL: echo.url,
    ECHO_KEY: keyFor(echo.origin, "agent"),
    ECHO_SESSION_NAME: name,
    ECHO_MCP_URL: `${echo.url}/mcp?session_name=${encodeURIComponent(name)}`,
  };
  const { code, trouble } = await runChild(command, env, timeout);
  const gate = await finish(echo, begun).catch((error): Gate => {
    if (!(error instanceof EchoError)) throw error;
    const { message, exitCode } = explained(error, echo.url);
    return { exitCode, line: `The outcome of ${quoted(name)} is not known. ${message}` };
  });
  const lines = [...(trouble ? [printable(`The command ${trouble}.`)] : []), gate.line];
  process.exitCode = code || gate.exitCode;
  console.error(lines.join("\n"));
  summarize([...lines, ...(link ? [link.url] : [])]);
}

/** Ends the run, unless a later one has taken its place. */
async function finish(echo: EchoClient, begun: Session): Promise<Gate> {
  const isOurs = ({ created_at, reopened_at }: Session) =>
    created_at === begun.created_at && reopened_at === begun.reopened_at;
  const session = await persistently(async () => {
    if (isOurs(await echo.getSession(begun.id))) await echo.endSession(begun.id);
    return echo.getSession(begun.id);
  });
  if (isOurs(session)) return gateOf(session);
  const line = `Another run of ${quoted(begun.name ?? "")} has begun, so this one has no outcome.`;
  return { exitCode: EXIT.noOutcome, line };
}

/** For GitHub Actions. Markdown shows a fenced line as it is, and none of these can close the fence. */
function summarize(lines: string[]): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (file) appendFileSync(file, ["", "```text", ...lines, "```", ""].join("\n"));
  } catch (error) {
    note(`Cannot write the step's summary: ${reasonOf(error)}.`);
  }
}
