// The schemas that a project had before: for `check --against`, and for `doctor`.
import { existsSync } from "node:fs";
import { createClient, type EchoClient, EchoError } from "../../client/index.ts";
import { changesSince, examine, examineServed, formatProblems } from "../../compiler/compile.ts";
import { SCHEMALESS_ID } from "../../echo/catalog.ts";
import { CliError } from "../errors.ts";
import { withClient } from "../remote/command.ts";
import { Finding, Skip } from "../remote/doctor/finding.ts";
import type { Target } from "../remote/doctor/target.ts";

/** Those in a folder or a file, or on a server. */
export async function earlierSchemas(where: string) {
  const earlier = await (/^https?:\/\//i.test(where) ? withClient(where, served) : examine(where));
  if (earlier.errors.length === 0) return earlier;
  throw new CliError(`${formatProblems(earlier.errors)}\nThe earlier schemas cannot be compared.`);
}

async function served(echo: EchoClient) {
  const sources: [string, string][] = [];
  for (const { schema_id: id } of await echo.listSchemas()) {
    if (id !== SCHEMALESS_ID) sources.push([id, (await echo.getSchema(id)).schema_text]);
  }
  return examineServed(sources);
}

/** The check of `doctor`: what a deploy from this folder would do to the server's ids. */
export async function schemas({ url, key = "", seconds, interrupted }: Target): Promise<string> {
  if (!existsSync("schemas")) throw new Skip("there is no schemas folder here");
  const inTime: typeof fetch = (input, init) => {
    const signal = AbortSignal.any([AbortSignal.timeout(seconds * 1000), interrupted ?? []].flat());
    return fetch(input, { ...init, signal, redirect: "manual" });
  };
  const earlier = await served(createClient({ url, token: key, fetch: inTime })).catch((error) => {
    throw error instanceof EchoError
      ? new Skip(`cannot read the server's: ${error.message}`)
      : error;
  });
  const local = await examine("schemas");
  const [problem, ...others] = [
    ...earlier.errors,
    ...local.errors,
    ...changesSince(earlier, local, "schemas"),
  ];
  if (!problem) return "the schemas here keep every id that the server has";
  throw new Finding(
    `${problem.message}${others.length > 0 ? ` There are ${others.length} more.` : ""}`,
    `Before you deploy from this folder, run: echo-mcp check --against ${url}`,
    { level: "warn" },
  );
}
