import { once } from "node:events";
import { constants, mkdirSync, openSync, realpathSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { digest } from "../../../platform/digest.ts";
import { CliError } from "../../errors.ts";
import { tryLock } from "../../lock.ts";

/** macOS and the BSDs lock a file as they open it. */
const O_EXLOCK = 0x20;

/** Keeps the folder to this process, since two exports would both append. */
export async function claim(dir: string): Promise<void> {
  const file = join(dir, ".lock");
  const isOurs = process.getBuiltinModule("node:sqlite")
    ? tryLock(file, `Cannot write ${dir}`)
    : await tryLockWithoutSqlite(dir, file);
  if (!isOurs) throw new CliError(`Cannot write ${dir}: another export is using it.`);
}

/** For Node 20. The system frees these too, however the process ends. */
async function tryLockWithoutSqlite(dir: string, file: string): Promise<boolean> {
  mkdirSync(dir, { recursive: true, mode: 0o700 });
  const name = `echo-mcp-${digest(realpathSync(dir))}`;
  const address = { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` }[process.platform as string];
  try {
    if (address) await once(createServer().listen(address).unref(), "listening");
    else openSync(file, constants.O_CREAT | constants.O_NONBLOCK | O_EXLOCK);
    return true;
  } catch (error) {
    if (["EADDRINUSE", "EAGAIN"].includes(Object(error).code)) return false;
    throw error;
  }
}
