import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { CliError } from "../errors.ts";
import { tryLock } from "../lock.ts";
import { freePort } from "./port.ts";

const DEFAULT = ".echo/data";

/** Takes a data folder for this process alone: two servers on one would both write each log. */
export async function claimDataFolder(asked: string | undefined, port: number, workerPort: number) {
  const candidates = asked ? [asked] : [DEFAULT, `${DEFAULT}-${port}`];
  const folder = candidates.find((one) => tryLock(join(one, "lock"), `Cannot keep data in ${one}`));
  if (folder === undefined) {
    throw new CliError(`Another server is using ${candidates[0]}. Choose another with --data.`);
  }
  if (folder !== candidates[0]) {
    console.error(`Another server is using ${DEFAULT}, so this one keeps its data in ${folder}.`);
  }
  await guardAgainstOrphan(resolve(folder, "port"), workerPort);
  return resolve(folder);
}

/** A `serve` that is killed alone leaves its workerd running, which holds no lock. */
async function guardAgainstOrphan(file: string, port: number): Promise<void> {
  const last = existsSync(file) ? Number(readFileSync(file, "utf8")) : 0;
  if (last > 0 && !(await freePort(last).catch(() => false))) {
    throw new CliError(
      `A server that was killed may still be using this data, on port ${last}. Stop its workerd process; if that port is another program's, delete ${file}.`,
    );
  }
  writeFileSync(file, `${port}`);
  process.once("exit", () => rmSync(file, { force: true }));
}
