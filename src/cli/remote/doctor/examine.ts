import { discovery, health, operator, version } from "./entrance.ts";
import { Finding, Skip } from "./finding.ts";
import { erasure, listing, search, tail, webhook } from "./logs.ts";
import { Probe } from "./probe.ts";
import type { Target } from "./target.ts";

export interface Result {
  check: string;
  status: "ok" | "warn" | "fail" | "skip";
  detail: string;
  mend?: string;
}

/** Each gives what it found to be well. */
export type Check = (target: Target) => Promise<string>;

/** Runs the checks in turn, and tells `report` of each. Gives the first failure's exit code, or 0. */
export async function examine(
  target: Target,
  schemas: Check | undefined,
  report: (result: Result) => Promise<void>,
) {
  const probe = new Probe(target);
  /** Sends by the first transport that worked. */
  let working: (() => Promise<void>) | undefined;
  const transport = (emit: () => Promise<void>) => async () => {
    await emit();
    working ??= emit;
    return "an echo came back unchanged";
  };
  const withEcho = (work: (emit: () => Promise<void>) => Promise<string>) => () =>
    working ? work(working) : Promise.reject(new Skip("needs an echo"));

  const checks = {
    health: () => health(target),
    "sign-in": () => discovery(target),
    key: () => operator(target),
    version: () => version(target),
    ...(schemas && { schemas: () => schemas(target) }),
    "streamable-http": transport(() => probe.streamable()),
    "stateless-http": transport(() => probe.stateless()),
    sse: transport(() => probe.sse()),
    tail: withEcho((emit) => tail(target, probe, emit)),
    list: withEcho(() => listing(target, probe)),
    search: withEcho(() => search(target, probe)),
    webhook: () => webhook(target),
  };
  let exitCode = 0;
  let needed: string | undefined;

  async function resultOf(work: () => Promise<string>): Promise<Omit<Result, "check">> {
    if (needed) return { status: "skip", detail: `needs ${needed}` };
    try {
      target.interrupted?.throwIfAborted();
      return { status: "ok", detail: await work() };
    } catch (error) {
      if (target.interrupted?.aborted) return { status: "skip", detail: "interrupted" };
      if (error instanceof Skip) return { status: "skip", detail: error.message };
      if (!(error instanceof Finding)) throw error;
      if (error.level === "fail") exitCode ||= error.exitCode;
      return { status: error.level, detail: error.message, mend: error.mend };
    }
  }

  try {
    for (const [check, work] of Object.entries(checks)) {
      const result = await resultOf(work);
      await report({ check, ...result });
      if (["health", "key"].includes(check) && result.status !== "ok") needed ??= check;
    }
  } finally {
    // Also after Ctrl+C.
    target.interrupted = undefined;
    await report({ check: "erase", ...(await resultOf(() => erasure(target, probe))) });
  }
  return exitCode;
}
