import { runInDurableObject } from "cloudflare:test";
import { directoryObject } from "./objects.js";

/**
 * What all objects write during `work`, as Cloudflare bills it: one entry for each row, index
 * entry, key and alarm, which names its statement.
 */
export async function rowsWritten(work) {
  const writes = [];
  const restores = [];
  function watch(object, name, record) {
    const prototype = Object.getPrototypeOf(object);
    const original = prototype[name];
    prototype[name] = function (...args) {
      return record(args, (...given) => original.apply(this, given));
    };
    restores.push(() => {
      prototype[name] = original;
    });
  }
  await runInDurableObject(directoryObject(), (_, { storage }) => {
    watch(storage.sql, "exec", ([query, ...values], exec) => {
      // A cursor counts only the last of several statements.
      const statements = query.split(";").filter((statement) => statement.trim());
      const cursors = statements.map((statement) => [statement, exec(statement, ...values)]);
      queueMicrotask(() => {
        for (const [statement, { rowsWritten }] of cursors) {
          writes.push(...Array(rowsWritten).fill(statement.trim().split(/\s*\(/)[0]));
        }
      });
      return cursors.at(-1)[1];
    });
    for (const [object, names] of [
      [storage, ["put", "delete", "setAlarm", "deleteAlarm"]],
      [storage.kv, ["put", "delete"]],
    ]) {
      for (const name of names) {
        watch(object, name, (args, call) => writes.push(name) && call(...args));
      }
    }
  });
  try {
    await work();
  } finally {
    for (const restore of restores) restore();
  }
  return writes;
}
