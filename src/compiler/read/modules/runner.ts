// The thread that runs one schema module, so that nothing it does can end or hold up the command.
import { parentPort, workerData } from "node:worker_threads";
import { convert } from "./convert.ts";
import { Unconvertible } from "./zod/parts.ts";

export interface Job {
  code: string;
  zodCore: string | undefined;
}

const { code, zodCore }: Job = workerData;
import(`data:text/javascript,${encodeURIComponent(code)}`)
  .then((module) => convert(module.default, zodCore))
  .catch((error: unknown) => {
    if (error instanceof Unconvertible) return { fault: error.message };
    throw error;
  })
  .then((loaded) => parentPort?.postMessage(loaded));
