import { printable } from "../echo/printable.ts";
import { STATUS_KEYWORD } from "../echo/status.ts";

/** An error or a warning about a schema file. */
export interface Problem {
  file: string;
  /** `null` when the fault is in a file and not in one listed schema. */
  schema_id: string | null;
  message: string;
  line?: number;
  column?: number;
  /** An RFC 6901 pointer into the file. */
  pointer?: string;
  severity: "error" | "warning";
}

export const aboutFile = (
  severity: Problem["severity"],
  file: string,
  message: string,
  schema_id: string | null = null,
): Problem => ({ file, schema_id, message, severity });

export const notServed = (id: string): string =>
  `The schema "${id}" is not served until its errors are mended.`;

/** No file of another tool has this keyword, so its errors are never forgiven. */
export const forgiven = (problem: Problem): Problem["severity"] =>
  problem.pointer?.includes(`/${STATUS_KEYWORD}`) ? problem.severity : "warning";

/** One line for each problem, in the `file:line:column` form that editors link. */
export const formatProblems = (problems: readonly Problem[]): string =>
  problems
    .map(({ file, line, column, severity, message }) => {
      const position = line === undefined ? file : `${file}:${line}:${column}`;
      const kind = severity === "error" ? "INVALID_SCHEMA_DEFINITION" : "warning";
      return printable(`${position}: ${kind}: ${message}`);
    })
    .join("\n");
