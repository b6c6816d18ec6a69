import type { Address } from "./address.ts";
import type { Env } from "./env.ts";
import { hostFault, roomFor } from "./local-host.ts";
import { NO_RUNTIME_RETRIES, passingError, withRetries } from "./retry.ts";
import { settingsOf } from "./settings.ts";

export type ObjectCall<Stub, T> = (stub: Stub, isRetry: boolean) => Promise<T>;

/** The one place where the server gets a stub, so that JURISDICTION and retries reach every call. */
export async function callObject<Stub, T>(
  env: Env,
  namespace: DurableObjectNamespace,
  name: string,
  call: ObjectCall<Stub, T>,
): Promise<T> {
  const { jurisdiction } = settingsOf(env);
  const objects = jurisdiction ? namespace.jurisdiction(jurisdiction) : namespace;
  if (env.ECHO_LOCAL_OBJECTS) await roomFor(env, name);
  try {
    return await withRetries((isRetry) =>
      call(objects.getByName(name, NO_RUNTIME_RETRIES) as Stub, isRetry),
    );
  } catch (error) {
    throw (await hostFault(env)) ?? error;
  }
}

/** Makes a function that calls a session's object. */
export const sessionCaller =
  <Stub>() =>
  <T>(env: Env, { objectName }: Address, call: ObjectCall<Stub, T>): Promise<T> =>
    callObject(env, env.ECHO, objectName, call);

/** An object's answer, or an error once it has taken `ms`. */
export async function within<T>(ms: number, answer: Promise<T>): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(passingError(`No answer in ${ms} ms`, "overloaded")), ms);
  });
  try {
    return await Promise.race([answer, late]);
  } finally {
    // A timer would keep the caller awake.
    clearTimeout(timer);
  }
}
