import { env } from "cloudflare:workers";
import { onTestFinished, vi } from "vitest";

// The errors that Cloudflare documents, and local workerd never throws.

export const RETRYABLE = { retryable: true };
export const OVERLOADED = { retryable: true, overloaded: true };

/**
 * Puts `handle(method, run, name)` around each call to an object of the namespace, until the test
 * ends or `stop` is called. As on Cloudflare, a stub that has thrown is dead.
 */
export function aroundCalls(namespace, handle) {
  const getByName = namespace.getByName.bind(namespace);
  const spy = vi.spyOn(namespace, "getByName").mockImplementation((name) => {
    const stub = getByName(name);
    let death;
    const call = async (method, args) => {
      if (death) throw death;
      try {
        return await handle(method, () => stub[method](...args), name);
      } catch (error) {
        if (error.retryable) death = error;
        throw error;
      }
    };
    return new Proxy(
      {},
      { get: (_, method) => (method === "then" ? undefined : (...args) => call(method, args)) },
    );
  });
  const stop = () => spy.mockRestore();
  onTestFinished(stop);
  return stop;
}

/** Fails `times` of the calls that `only` picks, `when` "before" or "after" their work. */
export function failCalls(binding, { when = "before", times = 1, flags = RETRYABLE, only } = {}) {
  const failed = [];
  const stop = aroundCalls(env[binding], async (method, run, name) => {
    if (failed.length >= times || (only && !only(method, name))) return run();
    failed.push(method);
    if (when === "after") await run();
    throw Object.assign(new Error("Network connection lost."), flags);
  });
  return { failed, stop };
}

export const outage = (binding, flags = RETRYABLE) =>
  failCalls(binding, { times: Infinity, flags });
