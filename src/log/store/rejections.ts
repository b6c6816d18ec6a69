import type { RejectionRow } from "../../contract/message.ts";
import type { Failure } from "../../echo/errors.ts";
import { textAtPointer } from "../../echo/json-text.ts";
import { LIMITS } from "../../echo/limits.ts";
import { clip } from "../../echo/text.ts";
import type { EchoRequest } from "../echo-request.ts";
import type { Tables } from "./tables.ts";

const EXCERPT_LENGTH = 1000;
const ERROR_LENGTH = 32_000;
/** A row outlives its place among the latest for this long, since a retry may look for its mark. */
const RETRY_SPAN_MS = 5000;

/** All the rejections are read in one call, so one with very long paths keeps only its first. */
function boundedJson(failure: Failure): string {
  const json = JSON.stringify(failure);
  const { details = [] } = failure;
  if (json.length <= ERROR_LENGTH || details.length <= 1) return json;
  return boundedJson({ ...failure, details: details.slice(0, details.length / 2) });
}

const PARTS = { faults: 10, length: 200 };

/** A fault can lie past the excerpt. For a missing property, this gives the object that lacks it. */
function partsAt({ details = [] }: Failure, request: EchoRequest): string | null {
  // The text of a malformed call need not be JSON.
  if ("failure" in request || request.source.length <= EXCERPT_LENGTH) return null;
  const parts = details.slice(0, PARTS.faults).flatMap(({ path }) => {
    const isDecoded = path !== "" && request.source.startsWith('"');
    const json: string = isDecoded ? JSON.parse(request.source) : request.source;
    const parent = path.replace(/\/[^/]*$/, "");
    const text = textAtPointer(json, path);
    const [at, value] = text === undefined ? [parent, textAtPointer(json, parent)] : [path, text];
    return value === undefined ? [] : { path: at, excerpt: clip(value, PARTS.length) };
  });
  return parts.length > 0 ? JSON.stringify(parts) : null;
}

/** The latest refused echoes, for an operator who asks why. */
export class Rejections {
  readonly #tables: Tables;
  #last: { number: number; time: number };

  constructor(tables: Tables) {
    this.#tables = tables;
    const [last] = tables.read<{ number: number; time: number }>(
      "rejections",
      "SELECT number, time FROM rejections ORDER BY number DESC LIMIT 1",
    );
    this.#last = last ?? { number: 0, time: 0 };
  }

  /** How many were ever recorded, and when the last was; zeros for none. */
  get last(): Readonly<{ number: number; time: number }> {
    return this.#last;
  }

  add(failure: Failure, request: EchoRequest): void {
    const { schemaId, source, attempt } = request;
    const last = { number: this.#last.number + 1, time: Date.now() };
    const sql = this.#tables.need("rejections");
    sql.exec(
      `INSERT INTO rejections (number, time, schema_id, error, excerpt, mark, parts)
        VALUES (?, ?, ?, ?, ?, ?, ?)`,
      last.number,
      last.time,
      schemaId === undefined ? null : clip(schemaId, 200),
      boundedJson(failure),
      source === undefined ? null : clip(source, EXCERPT_LENGTH),
      attempt?.mark ?? null,
      partsAt(failure, request),
    );
    this.#last = last;
    sql.exec(
      `DELETE FROM rejections WHERE number IN (SELECT number FROM rejections ORDER BY number LIMIT 2)
        AND number <= ? AND time < ?`,
      last.number - LIMITS.rejections,
      last.time - RETRY_SPAN_MS,
    );
  }

  withMark(mark: string): Failure | undefined {
    if (this.#last.number === 0) return undefined;
    const query = "SELECT error FROM rejections WHERE mark = ?";
    const [row] = this.#tables.need("rejections").exec<{ error: string }>(query, mark).toArray();
    return row && JSON.parse(row.error);
  }

  newestFirst(): RejectionRow[] {
    const query = `SELECT time, schema_id, error, excerpt, ${this.#tables.version < 4 ? "NULL AS" : ""} parts
      FROM rejections ORDER BY number DESC LIMIT ${LIMITS.rejections}`;
    return this.#tables.read<RejectionRow>("rejections", query);
  }

  /** When the oldest one that is kept was refused. */
  get firstTime(): number | undefined {
    const query = "SELECT time FROM rejections ORDER BY number LIMIT 1";
    return this.#tables.read<{ time: number }>("rejections", query)[0]?.time;
  }
}
