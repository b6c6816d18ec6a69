// Turns a file into its schemas: one, or each entry of a `{"schemas":[…]}` list.
import { basename } from "node:path";
import { clip, pointer } from "../../echo/text.ts";
import { isObject, parseExact, type Value } from "../../echo/verdict/value.ts";
import { Unreadable } from "./decode.ts";
import { DEFAULT_DIALECT, type Dialect, dialectNamed } from "./dialects.ts";
import {
  compact,
  type JsonFile,
  lineAndColumn,
  nodeAt,
  readJsonFile,
  type Steps,
} from "./json-file.ts";
import type { Problem } from "./problems.ts";

export const SCHEMA_FILE = /(\.schema)?\.jsonc?$/i;
const MESSAGE_LENGTH = 1200;
const ENTRY_KEYS = ["schema_id", "description", "schema", "builtin"];

type Report = (steps: Steps, message: string) => void;

/** One schema, as its author wrote it. */
export interface Document {
  id: string;
  description: string | undefined;
  file: SchemaFile;
  root: Value;
  /** Compact JSON text of `root`. */
  source: string;
  dialect: Dialect;
  /** Whether it has an error. */
  broken: boolean;
  /** Report a fault at a place within `root`. */
  error: Report;
  warn: Report;
}

export interface SchemaFile {
  path: string;
  documents: Document[];
  problems: Problem[];
}

/** Never throws for the file's faults: they are in `problems`. */
export function loadFile(path: string): SchemaFile {
  const file: SchemaFile = { path, documents: [], problems: [] };
  const id = basename(path).replace(SCHEMA_FILE, "").normalize();
  try {
    split(file, id, readJsonFile(path));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const { message, text, offset } = error;
    const place = offset === undefined ? {} : lineAndColumn(text, offset);
    file.problems.push({ file: path, schema_id: id, message, ...place, severity: "error" });
  }
  return file;
}

function split(file: SchemaFile, fileId: string, json: JsonFile) {
  const add = (severity: Problem["severity"], id: string | null, at: Steps, message: string) =>
    file.problems.push({
      file: file.path,
      schema_id: id,
      message: clip(
        at.length > 0 ? `${clip(pointer(at), 400)} ${message}` : message,
        MESSAGE_LENGTH,
      ),
      ...lineAndColumn(json.text, nodeAt(json.tree, at).offset),
      pointer: pointer(at),
      severity,
    });

  const addDocument = (id: string, at: Steps, listed?: Value) => {
    let broken = false;
    const source = compact(json, nodeAt(json.tree, at), (offset, message) => {
      const place = lineAndColumn(json.text, offset);
      file.problems.push({ file: file.path, schema_id: id, message, ...place, severity: "error" });
      broken = true;
    });
    const root = parseExact(source);
    const { description, $schema = null } = isObject(root) ? root : {};
    const document: Document = {
      id,
      description: [listed, description].find((text) => typeof text === "string"),
      file,
      root,
      source,
      dialect: dialectNamed($schema) ?? DEFAULT_DIALECT,
      broken,
      error(steps, message) {
        document.broken = true;
        add("error", id, [...at, ...steps], message);
      },
      warn: (steps, message) => add("warning", id, [...at, ...steps], message),
    };
    file.documents.push(document);
  };

  const whole: Value = JSON.parse(compact(json, json.tree, () => {}));
  if (isObject(whole) && whole.schema_id !== undefined && whole.schema !== undefined) {
    add("error", fileId, [], 'This is one entry of a list. Wrap it as {"schemas":[…]}.');
  } else if (!isObject(whole) || whole.schemas === undefined || isPlainSchema(whole)) {
    addDocument(fileId, []);
  } else if (!Array.isArray(whole.schemas)) {
    add("error", null, ["schemas"], 'must be an array of {"schema_id","schema"} entries');
  } else {
    const repeats = (at: Steps) => {
      const keys = nodeAt(json.tree, at).children?.map(({ children }) => children?.[0]?.value);
      const key = keys?.find((name, index) => keys.indexOf(name) !== index);
      if (key !== undefined) add("error", null, [...at, key], "is repeated; keep one");
    };
    repeats([]);
    whole.schemas.forEach((entry, index) => {
      const at = ["schemas", String(index)];
      if (!isObject(entry)) return add("error", null, at, 'must be a {"schema_id","schema"} entry');
      const { schema_id, description = null, schema } = entry;
      const id = typeof schema_id === "string" && schema_id.trim() !== "" ? schema_id : null;
      repeats(at);
      for (const key of Object.keys(entry).filter((name) => !ENTRY_KEYS.includes(name))) {
        add(
          "warning",
          id,
          [...at, key],
          "is ignored: an entry has schema_id, description and schema",
        );
      }
      if (id === null) add("error", id, [...at, "schema_id"], "must be a non-empty string");
      if (description !== null && typeof description !== "string") {
        add("error", id, [...at, "description"], "must be string");
      }
      if (schema === undefined) add("error", id, [...at, "schema"], "is required");
      else if (id !== null) addDocument(id, [...at, "schema"], description);
      return undefined;
    });
  }
}

const isPlainSchema = (root: object) => ["type", "properties", "$ref"].some((key) => key in root);
