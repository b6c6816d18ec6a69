import { printable } from "../../echo/printable.ts";
import { nearest } from "../../echo/verdict/nearest.ts";
import * as settings from "../../platform/settings.ts";
import { DEV_VARS, localVars, savedVars } from "../dev-vars.ts";
import { CliError } from "../errors.ts";

export type LocalSettings = Record<string, string>;

export function localSettings(): LocalSettings {
  const all = localVars();
  return Object.fromEntries(
    settings.SETTING_NAMES.flatMap((name) => (all[name] ? [[name, all[name]]] : [])),
  );
}

/** The settings that workerd can use. Warns of those that would do nothing, and throws for bad ones. */
export function checked(given: LocalSettings, schemaIds: string[]): LocalSettings {
  for (const name of Object.keys(savedVars())) {
    const [meant] = nearest(name.toUpperCase(), settings.SETTING_NAMES, 1);
    if (meant === undefined || meant === name || name === "ECHO_KEY") continue;
    console.error(`${DEV_VARS}: ${printable(name)} is ignored. Did you mean ${meant}?`);
  }
  try {
    settings.assertKnownSchemas(settings.settingsOf(given), schemaIds);
    const { JURISDICTION, ...usable } = given;
    if (JURISDICTION) console.error("JURISDICTION has no effect here: local workerd lacks it.");
    return usable;
  } catch (error) {
    throw error instanceof settings.SettingsError ? new CliError(error.message) : error;
  }
}
