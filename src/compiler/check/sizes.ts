// Warns of what is too large for a model to read, or for Cloudflare to run.

import { aboutFile, type Problem } from "../problems.ts";
import type { Sound } from "./examine.ts";

const MIB = 2 ** 20;
/** About 25,000 tokens, at which some clients cut a tool's result off. */
const MOST_READABLE_BYTES = 100_000;
/** Cloudflare's limit on a Worker's script, uncompressed, on every plan. */
const MOST_WORKER_BYTES = 64 * MIB;
/** The Worker less its catalog, with room to spare. */
const SERVER_BYTES = 3 * MIB;
/** Each start parses the whole script, and Cloudflare allows a start one second. */
const SLOW_CATALOG_BYTES = 8 * MIB;

const kilobytes = (bytes: number) => `${Math.round(bytes / 1000).toLocaleString("en")} KB`;

export function sizeWarnings(path: string, schemas: readonly Sound[], module = ""): Problem[] {
  const warnings = schemas.flatMap(({ document, source }): Problem[] => {
    const bytes = Buffer.byteLength(source);
    if (bytes <= MOST_READABLE_BYTES) return [];
    const message = `The schema is too large for a model to read: get_schema returns ${kilobytes(bytes)}, about ${Math.round(bytes / 4000)},000 tokens. Serve only the part that agents need, by a $ref to it.`;
    return [aboutFile("warning", document.file.path, message, document.id)];
  });

  const bytes = Buffer.byteLength(module);
  if (bytes <= SLOW_CATALOG_BYTES) return warnings;
  const weight = ({ source, code }: Sound) => source.length + code.source.length;
  const largest = schemas.toSorted((a, b) => weight(b) - weight(a)).slice(0, 3);
  const effect =
    bytes + SERVER_BYTES > MOST_WORKER_BYTES
      ? "so the Worker would outgrow Cloudflare's size limit of 64 MiB"
      : "which slows each start of the Worker; Cloudflare's limits are 1 s to start and a size of 64 MiB";
  const message = `The schemas compile to ${(bytes / MIB).toFixed(1)} MiB, ${effect}. The largest: ${largest.map(({ document }) => document.id).join(", ")}.`;
  return [...warnings, aboutFile("warning", path, message)];
}
