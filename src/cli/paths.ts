import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The package's root, whether this file runs from `src/` or from `dist/`. Both are shipped. */
export const PACKAGE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const SHIPPED_SCHEMAS = join(PACKAGE_ROOT, "schemas");

/** The schemas of the project at hand, or else the shipped ones. */
export const defaultSchemas = (): string => (existsSync("schemas") ? "schemas" : SHIPPED_SCHEMAS);

/** The configuration that Wrangler would take in this folder. */
export const wranglerFile = () =>
  ["wrangler.json", "wrangler.jsonc", "wrangler.toml"].find((name) => existsSync(name));
