import { randomBytes } from "node:crypto";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { SETTING_NAMES } from "../../platform/settings.ts";

export const DEV_VARS = ".dev.vars";

export type LocalSettings = Record<string, string>;

const savedText = () => (existsSync(DEV_VARS) ? readFileSync(DEV_VARS, "utf8") : "");

/** The settings of a local server: the process environment wins over `.dev.vars`. */
export function localSettings(): LocalSettings {
  const all = { ...parseEnv(savedText()), ...process.env };
  return Object.fromEntries(
    SETTING_NAMES.flatMap((name) => (all[name] ? [[name, all[name]]] : [])),
  );
}

/** The secret of a local key with that role. */
export function localKey(role: "agent" | "operator"): string | undefined {
  for (const entry of localSettings().ECHO_KEYS?.split(",") ?? []) {
    const [, keyRole, ...secret] = entry.split(":");
    if (keyRole?.trim() === role) return secret.join(":").trim();
  }
  return undefined;
}

/** Makes one key of each role and saves them, as `name:role:secret`. */
export function makeKeys(): string[] {
  const keys = ["agent", "operator"].map(
    (role) => `${role}:${role}:${randomBytes(24).toString("hex")}`,
  );
  const lead = /[^\n]$/.test(savedText()) ? "\n" : "";
  appendFileSync(DEV_VARS, `${lead}ECHO_KEYS=${keys.join(",")}\n`, { mode: 0o600 });
  return keys;
}
