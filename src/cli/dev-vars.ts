import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { decode } from "../compiler/read/decode.ts";
import { CliError } from "./errors.ts";

export const DEV_VARS = ".dev.vars";

function savedText(): string {
  try {
    return existsSync(DEV_VARS) ? decode(readFileSync(DEV_VARS)).replace(/\r\n?/g, "\n") : "";
  } catch (error) {
    throw new CliError(`${DEV_VARS}: ${(error as Error).message}`);
  }
}

export const savedVars = () => parseEnv(savedText());

/** The process environment wins over `.dev.vars`. */
export const localVars = () => ({ ...savedVars(), ...process.env });

/** The secret of a local key with that role. */
export function localKey(role: "agent" | "operator"): string | undefined {
  for (const entry of localVars().ECHO_KEYS?.split(",") ?? []) {
    const [, keyRole, ...secret] = entry.split(":");
    if (keyRole?.trim() === role) return secret.join(":").trim();
  }
  return undefined;
}

export const newSecret = () => randomBytes(24).toString("hex");

/** A value for ECHO_KEYS, with one random key of each role. */
export const newKeys = () => `agent:agent:${newSecret()},operator:operator:${newSecret()}`;

export function saveNewKeys(): string {
  const [saved, keys] = [savedText(), newKeys()];
  const lead = /[^\n]$/.test(saved) ? "\n" : "";
  // Written whole, since the file may have been in another encoding.
  writeFileSync(DEV_VARS, `${saved}${lead}ECHO_KEYS=${keys}\n`, { mode: 0o600 });
  return keys;
}
