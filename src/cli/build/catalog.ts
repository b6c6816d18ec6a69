import { compileSchemas, formatProblems } from "../../compiler/compile.ts";
import { CliError } from "../errors.ts";

export interface CompiledCatalog {
  ids: string[];
  /** The files that are not served because of their faults. */
  leftOut: string[];
  /** The module that the Worker imports as `echo-mcp/catalog`. */
  module: string;
}

interface Watching {
  /** Hears of each file that a schema module imports. */
  onImport?: (path: string) => void;
  /** What is being served. A slip in a file must not take a schema away from it. */
  running?: CompiledCatalog;
}

/** Runs the checks of `echo-mcp check`: warnings are printed, errors are thrown. */
export async function buildCatalog(
  path: string,
  { onImport, running }: Watching = {},
): Promise<CompiledCatalog> {
  const { ids, errors, warnings, leftOut, module } = await compileSchemas(path, onImport);
  const losesSchema =
    running?.ids.some((id) => !ids.includes(id)) &&
    leftOut.some((file) => !running.leftOut.includes(file));
  if (module === undefined || losesSchema) {
    throw new CliError(formatProblems([...errors, ...warnings]));
  }
  if (warnings.length > 0) console.error(formatProblems(warnings));
  return { ids, leftOut, module };
}
