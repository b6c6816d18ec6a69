import type { ExportFormat, LogExport, SessionDetail } from "../../client/index.ts";
import { echo } from "../data/server.ts";

/** A log up to this size is downloaded with no question. */
const SMALL_BYTES = 32 * 1024 * 1024;
/** What a message adds to an export beside its payload, roughly. */
const RECORD_BYTES = 100;
/** By then the browser has begun the download, and holds the data itself. */
const RELEASE_MS = 60_000;

// Chromium's, and not in TypeScript's DOM types.
type ChosenFile = FileSystemFileHandle & { remove?(): Promise<void> };
const picker = globalThis as {
  showSaveFilePicker?(options: { suggestedName: string }): Promise<ChosenFile>;
};

interface Options {
  format: ExportFormat;
  signal: AbortSignal;
  onStart(log: LogExport): void;
}

/** Saves a whole log or nothing. Call it straight from a click, which a file picker needs. */
export async function saveLog(session: SessionDetail, { format, signal, onStart }: Options) {
  const { id, created_at, log_bytes, message_count } = session;
  const name = fileName(session, format);
  const isLarge = log_bytes + message_count * RECORD_BYTES > SMALL_BYTES;
  const file = isLarge ? await choose(name) : undefined;
  try {
    const log = await echo.exportLog(id, { format, bom: format === "csv", created_at, signal });
    onStart(log);
    // The browser writes to a file beside the chosen one, and swaps it in at the end.
    if (file) await log.body.pipeTo(await file.createWritable(), { signal });
    else download(await gather(log.body, signal), name);
  } catch (error) {
    // The picker has made an empty file, which would pass for an empty log.
    await removeIfEmpty(file).catch(() => {});
    throw error;
  }
}

function fileName({ id, name }: SessionDetail, format: ExportFormat): string {
  const plain = name?.match(/[\p{L}\p{N}]+/gu)?.join("-");
  // Names often differ only at their end, so a long one loses its middle.
  return `${(plain ?? id).replace(/^(.{40}).+(.{20})$/u, "$1$2")}.${format}`;
}

/** Nothing where the browser has no picker, or forbids it. Throws an `AbortError` on Cancel. */
async function choose(suggestedName: string): Promise<ChosenFile | undefined> {
  return picker.showSaveFilePicker?.({ suggestedName }).catch((error: DOMException) => {
    if (error.name === "AbortError") throw error;
    return undefined;
  });
}

async function removeIfEmpty(file: ChosenFile | undefined): Promise<void> {
  if (file && (await file.getFile()).size === 0) await file.remove?.();
}

/** A blob is outside the page's heap, and the browser may keep a large one on disk. */
async function gather(body: LogExport["body"], signal: AbortSignal): Promise<Blob> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const blob = new Response(readable).blob();
  // The pipe's error says why, where the blob's says only that it failed.
  blob.catch(() => {});
  await body.pipeTo(writable, { signal });
  return blob;
}

function download(blob: Blob, name: string): void {
  // With no type of its own, a browser might add `.txt` to the name.
  const href = URL.createObjectURL(blob.slice(0, blob.size, "application/octet-stream"));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), RELEASE_MS);
}
