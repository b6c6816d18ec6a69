// Which names hold schemas, and the ids that they give.
import { readdirSync } from "node:fs";
import { basename } from "node:path";

export const JSON_FILE = /(\.schema)?\.jsonc?$/i;
export const YAML_FILE = /(\.schema)?\.ya?ml$/i;
export const MODULE_FILE = /\.schema\.[cm]?[jt]s$/i;

/** Of several files with one id, the first kind wins: a source before what is compiled from it. */
const PRECEDENCE = [JSON_FILE, /\.schema\.[cm]?ts$/i, MODULE_FILE, YAML_FILE];

const rank = (name: string) => PRECEDENCE.findIndex((kind) => kind.test(name));

export const isSchemaFile = (name: string): boolean => rank(name) >= 0;

export const idOf = (path: string): string =>
  basename(path)
    .replace(PRECEDENCE[rank(path)] ?? "", "")
    .normalize();

/** The names in a folder, in one order on every system, less editors' hidden files and backups. */
export const visibleNames = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => !/^(\.|~\$)/.test(name))
    .sort();

/** The schema files among `names`, by precedence. */
export const schemaNames = (names: string[]): string[] =>
  names.filter(isSchemaFile).sort((a, b) => rank(a) - rank(b));
