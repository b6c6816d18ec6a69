import { evictDurableObject, runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { vi } from "vitest";
import { parseId } from "../../../src/platform/address.ts";

export const objectOf = (session) => env.ECHO.getByName(parseId(session).objectName);

export const directoryObject = () => env.DIRECTORY.getByName("directory");

/** Puts an object to sleep. On a slow machine workerd may have done so, after 10 idle seconds. */
export const evict = (stub) =>
  evictDurableObject(stub).catch((error) => {
    if (!error.message.includes("not currently running")) throw error;
  });

export const alarmOf = (session) =>
  runInDurableObject(objectOf(session), (_, { storage }) => storage.getAlarm());

/** Resets the session's object, which loses its memory and its timers. */
export const crash = (session) =>
  runInDurableObject(objectOf(session), async (_, ctx) => {
    await ctx.storage.sync();
    ctx.abort("crash");
  }).catch(() => {});

/** Rings the session's alarm as if it were `time`. */
export async function wakeAt(time, session) {
  vi.setSystemTime(time);
  await runDurableObjectAlarm(objectOf(session));
}

export const sqlIn = (stub, query, ...values) =>
  runInDurableObject(stub, (_, { storage }) => storage.sql.exec(query, ...values).toArray());

/** The runtime's own start with an underscore. */
export const tablesOf = async (session) =>
  (await sqlIn(objectOf(session), "SELECT name FROM sqlite_master WHERE type = 'table'"))
    .map(({ name }) => name)
    .filter((name) => !name.startsWith("_"));
