import type { Fault, Rejection } from "../../client/index.ts";
import { textAt } from "../../echo/json-text.ts";
import { printable } from "../../echo/printable.ts";
import { syntaxFault } from "../../ui/json/tokens.ts";

/** What the server calls the schema ids and the paths that are past its bounds. */
export const OTHER = "(other)";

export type FaultKind = Pick<Fault, "schema_id" | "code" | "path">;

/** What a fault is called on the page. */
export const faultName = ({ path, code }: FaultKind) =>
  printable(path === null ? code : path || "(root)");

/** For an address. As JSON, since an empty path is not the same as none. */
export const kindToText = ({ schema_id, code, path }: FaultKind) =>
  JSON.stringify([schema_id, code, path]);

export function kindFromText(text: string | null): FaultKind | undefined {
  try {
    const [schema_id, code, path]: unknown[] = JSON.parse(text ?? "");
    const isValid = isTextOrNull(schema_id) && typeof code === "string" && isTextOrNull(path);
    return isValid ? { schema_id, code, path } : undefined;
  } catch {
    return undefined;
  }
}

const isTextOrNull = (value: unknown) => value === null || typeof value === "string";

/** Whether a rejection is one of those that the overview counts as this kind. */
export function isOfKind({ schema_id, error }: Rejection, kind: FaultKind): boolean {
  if (error.code !== kind.code) return false;
  if (kind.schema_id !== OTHER && !isSameId(schema_id, kind.schema_id)) return false;
  const { path } = kind;
  const { details = [] } = error;
  if (path === null) return details.length === 0;
  return path === OTHER || details.some((detail) => isAtPath(detail.path, path));
}

/** The server cuts a long id or path, and ends it with an ellipsis. */
const isSame = (one: string, other: string) =>
  one === other || (other.endsWith("…") && one.startsWith(other.slice(0, -1)));

function isSameId(one: string | null, other: string | null): boolean {
  if (one === null || other === null) return one === other;
  return isSame(one.toWellFormed(), other) || isSame(other, one);
}

function isAtPath(path: string, pattern: string): boolean {
  const wanted = pattern.split("/");
  const steps = path.toWellFormed().split("/");
  const starred = steps.map((step, at) => (wanted[at] === "*" && /^\d+$/.test(step) ? "*" : step));
  return isSame(starred.join("/"), pattern);
}

/** A refused payload's text, if it is kept whole. Of a malformed call, all the arguments are kept. */
export function payloadOf({ schema_id, error, excerpt }: Rejection): string | undefined {
  if (excerpt === null || syntaxFault(excerpt)) return undefined;
  const isCall =
    error.code === "INVALID_REQUEST" &&
    (schema_id === null || textAt(excerpt, ["schema_id"]) === JSON.stringify(schema_id));
  return isCall ? textAt(excerpt, ["payload"]) : excerpt;
}
