import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { decode } from "../../compiler/read/decode.ts";
import { printable } from "../../echo/printable.ts";
import { nearest } from "../../echo/verdict/nearest.ts";
import { SETTING_NAMES } from "../../platform/settings.ts";
import { CliError } from "../errors.ts";

export const DEV_VARS = ".dev.vars";

export type LocalSettings = Record<string, string>;

function savedText(): string {
  try {
    return existsSync(DEV_VARS) ? decode(readFileSync(DEV_VARS)).replace(/\r\n?/g, "\n") : "";
  } catch (error) {
    throw new CliError(`${DEV_VARS}: ${(error as Error).message}`);
  }
}

/** The settings of a local server: the process environment wins over `.dev.vars`. */
export function localSettings(): LocalSettings {
  const all = { ...parseEnv(savedText()), ...process.env };
  return Object.fromEntries(
    SETTING_NAMES.flatMap((name) => (all[name] ? [[name, all[name]]] : [])),
  );
}

/** Warnings about names in `.dev.vars` that look like a setting's, since they would do nothing. */
export function misspeltSettings(): string[] {
  return Object.keys(parseEnv(savedText())).flatMap((name) => {
    const [meant] = nearest(name.toUpperCase(), SETTING_NAMES, 1);
    const isMisspelt = meant !== undefined && meant !== name && name !== "ECHO_KEY";
    return isMisspelt ? `${DEV_VARS}: ${printable(name)} is ignored. Did you mean ${meant}?` : [];
  });
}

/** The secret of a local key with that role. */
export function localKey(role: "agent" | "operator"): string | undefined {
  for (const entry of localSettings().ECHO_KEYS?.split(",") ?? []) {
    const [, keyRole, ...secret] = entry.split(":");
    if (keyRole?.trim() === role) return secret.join(":").trim();
  }
  return undefined;
}

/** A value for ECHO_KEYS, with one random key of each role. */
export const newKeys = (): string =>
  ["agent", "operator"].map((role) => `${role}:${role}:${randomBytes(24).toString("hex")}`).join();

export function saveKeys(keys: string): string {
  const saved = savedText();
  const lead = /[^\n]$/.test(saved) ? "\n" : "";
  // Written whole, since the file may have been in another encoding.
  writeFileSync(DEV_VARS, `${saved}${lead}ECHO_KEYS=${keys}\n`, { mode: 0o600 });
  return keys;
}
