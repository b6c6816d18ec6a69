// Holds a project to the rule that a changed schema gets a new id.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { examine, type Findings } from "../folder.ts";
import { aboutFile, type Problem } from "../problems.ts";
import { idOf } from "../read/file-names.ts";
import { differences } from "./differences.ts";

/** Compiles what a server gives out: each id, with its schema as JSON text. */
export async function examineServed(sources: [id: string, source: string][]): Promise<Findings> {
  const entries = sources.map(
    ([id, source]) => `{"schema_id":${JSON.stringify(id)},"schema":${source}}`,
  );
  const folder = mkdtempSync(join(tmpdir(), "echo-served-"));
  try {
    writeFileSync(join(folder, "served.json"), `{"schemas":[${entries}]}`);
    return await examine(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** An error for each earlier id that is gone from `path`, or that accepts other payloads there. */
export function changesSince(earlier: Findings, later: Findings, path: string): Problem[] {
  // A copy of a folder may have lost what its modules import. That must not pass for "unchanged".
  const unread = earlier.leftOut.flatMap((file) => {
    const id = idOf(file);
    const cause = earlier.warnings.find((warning) => warning.schema_id === id)?.message;
    const message = `The earlier "${id}" cannot be compared. ${cause ?? "It is not served."}`;
    const isServed = later.schemas.some(({ document }) => document.id === id);
    return isServed ? aboutFile("error", file, message, id) : [];
  });
  const changed = earlier.schemas.flatMap((old) => {
    const { id } = old.document;
    const now = later.schemas.find(({ document }) => document.id === id);
    if (!now) {
      const message = `The schema "${id}" is gone. Keep it, with "deprecated": true, while agents send it or logs hold it.`;
      return later.errors.some(({ schema_id }) => schema_id === id)
        ? []
        : aboutFile("error", path, message, id);
    }
    const found = differences(old, now).map(
      ({ path, message }) => `${path || "the payload"} ${message}`,
    );
    const message = `The schema "${id}" has changed: ${found.join("; ")}. Undo that, and give the changed schema a new id.`;
    return found.length > 0 ? aboutFile("error", now.document.file.path, message, id) : [];
  });
  return [...unread, ...changed];
}
