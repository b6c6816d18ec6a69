import { closeSync, mkdirSync, openSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { namedAddress } from "../../src/platform/address.ts";

const iso = (time) => new Date(time).toISOString();

/** Writes a named log of `count` messages into `dir`, as `export --dir` would have saved it. */
export function writeBackup(dir, options = {}) {
  const { count = 3, user = "alice", name = crypto.randomUUID() } = options;
  const { from = Date.now() - 3_600_000, payload = (n) => ({ n, text: "café" }) } = options;
  const { id } = namedAddress(user, name, "stateless-http");
  const file = `${from}_${id}.jsonl`;
  const path = join(dir, file);
  mkdirSync(dir, { recursive: true });
  const descriptor = openSync(path, "w");
  let bytes = 0;
  for (let seq = 1, text = ""; seq <= count; seq++) {
    const head = { seq, time: iso(from + seq), user, schema_id: "__schemaless__" };
    text += `${JSON.stringify({ ...head, payload: payload(seq) })}\n`;
    if (text.length < 100_000 && seq < count) continue;
    bytes += writeSync(descriptor, text);
    text = "";
  }
  closeSync(descriptor);
  const session = {
    ...{ id, user, client: "old-client", transport: "stateless-http", name, created_at: iso(from) },
    ...{ last_message_at: iso(from + count), last_activity_at: iso(from + count) },
    ...{ ended_at: null, message_count: count, rejection_count: 0, ...options.session },
  };
  writeFileSync(`${path}.json`, JSON.stringify({ messages: count, bytes, session }, null, 2));
  return { id, name, from, file, path, bytes };
}
