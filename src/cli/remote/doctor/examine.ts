import { discovery, health, operator, version } from "./entrance.ts";
import { Finding, Skip } from "./finding.ts";
import { erasure, listing, search, tail, webhook } from "./logs.ts";
import { Probe } from "./probe.ts";
import type { Target } from "./target.ts";

export const CHECKS = [
  "health",
  "sign-in",
  "key",
  "version",
  "streamable-http",
  "stateless-http",
  "sse",
  "tail",
  "list",
  "search",
  "webhook",
  "erase",
] as const;

type Check = (typeof CHECKS)[number];

export interface Result {
  check: Check;
  status: "ok" | "warn" | "fail" | "skip";
  detail: string;
  mend?: string;
}

/** Runs the checks in turn, and tells `report` of each. Gives the first failure's exit code, or 0. */
export async function examine(target: Target, report: (result: Result) => Promise<void>) {
  let exitCode = 0;

  /** Tells whether all was well. */
  async function run(check: Check, work: () => Promise<string>): Promise<boolean> {
    const result = await resultOf(work);
    await report({ check, ...result });
    return result.status === "ok";
  }

  async function resultOf(work: () => Promise<string>): Promise<Omit<Result, "check">> {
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

  async function stopAfter(last: Check) {
    for (const check of CHECKS.slice(CHECKS.indexOf(last) + 1)) {
      await report({ check, status: "skip", detail: `needs ${last}` });
    }
    return exitCode;
  }

  if (!(await run("health", () => health(target)))) return stopAfter("health");
  await run("sign-in", () => discovery(target));
  let user = "";
  await run("key", async () => {
    ({ user } = await operator(target));
    return `${user} is an operator`;
  });
  if (!user) return stopAfter("key");
  await run("version", () => version(target));

  const probe = new Probe(target, user);
  try {
    let working: (() => Promise<void>) | undefined;
    for (const [check, emit] of [
      ["streamable-http", () => probe.streamable()],
      ["stateless-http", () => probe.stateless()],
      ["sse", () => probe.sse()],
    ] as const) {
      const echo = () => emit().then(() => "an echo came back unchanged");
      if (await run(check, echo)) working ??= emit;
    }
    const withEcho = (work: (emit: () => Promise<void>) => Promise<string>) => () =>
      working ? work(working) : Promise.reject(new Skip("needs an echo"));
    const followTail = withEcho((emit) => tail(target, probe, emit));
    const findInList = withEcho(() => listing(target, probe));
    const findBySearch = withEcho(() => search(target, probe));
    await run("tail", followTail);
    await run("list", findInList);
    await run("search", findBySearch);
    await run("webhook", () => webhook(target));
  } finally {
    // Also after Ctrl+C.
    target.interrupted = undefined;
    await run("erase", () => erasure(target, probe));
  }
  return exitCode;
}
