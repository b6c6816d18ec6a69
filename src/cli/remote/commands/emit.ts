import { randomUUID } from "node:crypto";
import { isUnknownParameter } from "../../../client/errors.ts";
import { type EchoClient, EchoError } from "../../../client/index.ts";
import { decode, Unreadable } from "../../../compiler/read/decode.ts";
import { syntaxFault } from "../../../echo/json-syntax.ts";
import { LIMITS } from "../../../echo/limits.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError, EXIT } from "../../errors.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { lightFetch } from "../jobs/light-fetch.ts";
import { type JobOptions, withJobOptions } from "../jobs/options.ts";
import { notEmpty } from "../options.ts";
import { persistently } from "../patience.ts";
import { note, quoted, writeJson } from "../terminal/output.ts";

type Options = Output & JobOptions & { idempotency_key?: string };

/** The answers that refuse this message, and not the caller. An older server gives them as 200. */
const REFUSALS = [200, 400, 409, 413, 422];

export const emitCommand = withJobOptions(
  new RemoteCommand("emit", "send one message to a named session"),
  new Parameter("--name <name>", "the session's name").env("ECHO_SESSION_NAME"),
)
  .argument("<schema>", "the schema's id", notEmpty)
  .argument("[json]", "the payload; without it, standard input is read")
  .option("--idempotency-key <key>", "log it once, however often the command is run", notEmpty)
  .option("--json", 'print {"ok":true,"schema_id","session","seq"}, or the refusal')
  .calls(emit, { role: "agent", send: lightFetch });

async function emit(
  echo: EchoClient,
  schema_id: string,
  given: string | undefined,
  options: Options,
) {
  const { name, label: labels, silent_after, idempotency_key, json } = options;
  const payload = checked(given === undefined || given === "-" ? await standardInput() : given);
  const idempotencyKey = idempotency_key ?? randomUUID();
  const terms = { session_name: name, labels, silent_after, idempotencyKey };
  try {
    const { session, seq } = await persistently(() => echo.sendText(schema_id, payload, terms));
    if (json) await writeJson({ ok: true, schema_id, session, seq });
    else note(`Logged message ${seq} of ${quoted(name)}.`);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const { code, message, details = [] } = error.failure;
    if (json) await writeJson({ ok: false, error: error.failure });
    const faults = details.map(({ path, message }) => `  ${path || "(root)"}: ${message}`);
    throw new CliError([`${code}: ${message}`, ...faults].map(printable).join("\n"), EXIT.refused);
  }
}

const isRefusal = (error: unknown): error is EchoError =>
  error instanceof EchoError &&
  REFUSALS.includes(error.status) &&
  !(error.retryable || error.code === "UNEXPECTED_RESPONSE" || isUnknownParameter(error));

/** In UTF-8 or UTF-16, with or without a byte-order mark, as PowerShell pipes it. */
async function standardInput(): Promise<string> {
  if (process.stdin.isTTY) note("Reading the payload from standard input.");
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes <= LIMITS.bodyBytes) continue;
    throw new CliError(
      `The payload is over the limit of ${LIMITS.payloadBytes} bytes.`,
      EXIT.refused,
    );
  }
  try {
    return decode(Buffer.concat(chunks));
  } catch (error) {
    throw error instanceof Unreadable ? new CliError(`Standard input: ${error.message}`) : error;
  }
}

function checked(text: string): string {
  if (!text.trim())
    throw new CliError("There is no payload. Give it as JSON, or on standard input.");
  const fault = syntaxFault(text);
  if (!fault) return text;
  // Windows PowerShell and cmd take the quotes out of an argument.
  const hint = text.includes('"')
    ? ""
    : " If your shell has removed its quotes, pipe it in instead.";
  throw new CliError(printable(`The payload ${fault}.${hint}`));
}
