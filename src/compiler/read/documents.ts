// Turns a file into its schemas: one, or each entry of a `{"schemas":[…]}` list.
import { basename } from "node:path";
import { STATUS_KEYWORD } from "../../echo/status.ts";
import { clip, pointer } from "../../echo/text.ts";
import {
  isObject,
  parseExact,
  stringifyExact,
  type Value,
  type ValueObject,
} from "../../echo/verdict/value.ts";
import { CONFIRM, type Dialect, dialectOf } from "../dialects.ts";
import type { Steps } from "../pointers.ts";
import { aboutFile, type Problem } from "../problems.ts";
import { Unreadable } from "./decode.ts";
import { idOf, YAML_FILE } from "./file-names.ts";
import { type EffectDocument, effectDocument, withNamedRoot } from "./generated.ts";
import {
  compact,
  type JsonFile,
  lineAndColumn,
  nodeAt,
  parseJson,
  readJsonFile,
  readText,
} from "./json-file.ts";
import type { Loaded } from "./modules/modules.ts";
import type { Sample } from "./modules/zod/samples.ts";
import { hasGeminiType, standardizeDocument, standardizeForModel } from "./openapi.ts";
import { sharedPartNotice } from "./shared-parts.ts";
import { type Wrapped, withoutLookalikes, wrappedIn } from "./wrappers.ts";
import { parseYaml } from "./yaml-file.ts";

const MESSAGE_LENGTH = 1200;
const POINTER_LENGTH = 400;
const ENTRY = '{"schema_id","description"?,"schema"}';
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
  confirm: boolean;
  /** It can be referred to, and is not served. */
  isSharedPart: boolean;
  /** What to tell the author of a shared part that stands among the served schemas. */
  notice?: string;
  /** The whole of the tool definition or response format that `root` was taken from. */
  wrapper?: Document;
  /** Whether the wrapper would pass for a schema itself, one that accepts everything. */
  passesAsSchema?: boolean;
  /** For a Zod schema: values, with what Zod says of each. */
  samples?: Sample[];
  /** Whether it has an error. */
  broken: boolean;
  /** Report a fault at some steps within `root`. */
  error: Report;
  warn: Report;
}

export interface SchemaFile {
  path: string;
  documents: Document[];
  problems: Problem[];
  /** A meta-schema, which every validator has. */
  isStandard?: boolean;
}

/** Never throws for the file's faults: they are in `problems`. */
export function loadFile(path: string, text?: string): SchemaFile {
  if (text !== undefined) return split(path, () => parseJson(text));
  return split(path, () => (YAML_FILE.test(path) ? parseYaml(readText(path)) : readJsonFile(path)));
}

export function moduleFile(path: string, loaded: Loaded): SchemaFile {
  if ("fault" in loaded) {
    const problem = { ...aboutFile("error", path, loaded.fault, idOf(path)), ...loaded.position };
    return { path, documents: [], problems: [problem] };
  }
  const file = split(path, () => {
    const root = parseExact(loaded.json);
    const text = stringifyExact(isObject(root) ? withNamedRoot(root) : root);
    return { ...parseJson(text), isGenerated: true };
  });
  for (const document of file.documents) document.samples = loaded.samples;
  for (const { steps, name } of loaded.omissions) {
    const message = `uses ${name}, which JSON Schema cannot say, so the server does not apply it`;
    file.documents[0]?.warn(steps, message);
  }
  return file;
}

function split(path: string, read: () => JsonFile): SchemaFile {
  const file: SchemaFile = { path, documents: [], problems: [] };
  const id = idOf(path);
  try {
    const json = read();
    for (const { offset, message } of json.doubts ?? []) {
      const position = lineAndColumn(json.text, offset);
      file.problems.push({ ...aboutFile("warning", path, message, id), ...position });
    }
    new Splitter(file, json).split(id);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const { message, text, offset } = error;
    const position = offset === undefined ? {} : lineAndColumn(text, offset);
    file.problems.push({ ...aboutFile("error", path, message, id), ...position });
  }
  return file;
}

const isPlainSchema = (root: object) => ["type", "properties", "$ref"].some((key) => key in root);

/** The source stays as it was written unless the schema has to change. */
function standardize(document: Document) {
  if (document.dialect === "draft-04") return;
  const written = stringifyExact(document.root);
  standardizeForModel(document.root);
  const standard = stringifyExact(document.root);
  if (standard !== written) document.source = standard;
}

/** What is read from the served schema's root has to be copied there. */
export function inherit(document: Document, from: ValueObject, keywords: string[]) {
  const { root } = document;
  for (const key of keywords) {
    const value = from[key];
    if (value === undefined || !isObject(root) || key in root) continue;
    const member = `${Object.keys(root).length > 0 ? "," : ""}"${key}":${stringifyExact(value)}`;
    document.source = `${document.source.slice(0, -1)}${member}}`;
    root[key] = value;
  }
}

class Splitter {
  readonly #file: SchemaFile;
  readonly #json: JsonFile;

  constructor(file: SchemaFile, json: JsonFile) {
    this.#file = file;
    this.#json = json;
  }

  split(fileId: string) {
    const whole: Value = JSON.parse(compact(this.#json, this.#json.tree, () => {}));
    if (isObject(whole) && whole.schema_id !== undefined && whole.schema !== undefined) {
      this.#report("error", fileId, [], 'This is one entry of a list. Wrap it as {"schemas":[…]}.');
    } else if (!isObject(whole) || whole.schemas === undefined || isPlainSchema(whole)) {
      this.#addSchema(fileId, []);
    } else if (!Array.isArray(whole.schemas)) {
      this.#report("error", null, ["schemas"], `must be an array of ${ENTRY} entries`);
    } else {
      this.#refuseRepeatedKeys([]);
      for (const [at, entry] of whole.schemas.entries())
        this.#addEntry(entry, ["schemas", `${at}`]);
    }
  }

  #addEntry(entry: Value, at: Steps) {
    if (!isObject(entry)) {
      this.#report("error", null, at, `must be a ${ENTRY} entry`);
      return;
    }
    const { schema_id, description = null, schema } = entry;
    const id = typeof schema_id === "string" && schema_id !== "" ? schema_id : null;
    const refuse = (key: string, message: string) =>
      this.#report("error", id, [...at, key], message);
    this.#refuseRepeatedKeys(at);
    for (const key of Object.keys(entry).filter((name) => !ENTRY_KEYS.includes(name))) {
      this.#report("warning", id, [...at, key], `is ignored: an entry is ${ENTRY}`);
    }
    if (id === null) refuse("schema_id", "must be a non-empty string");
    if (description !== null && typeof description !== "string")
      refuse("description", "must be string");
    if (schema === undefined) refuse("schema", "is required");
    else if (id !== null) this.#addSchema(id, [...at, "schema"], description);
  }

  #addSchema(id: string, at: Steps, listed?: Value) {
    const whole = this.#document(id, at);
    const { root } = whole;
    const name = basename(this.#file.path);
    const notice = at.length === 0 && isObject(root) ? sharedPartNotice(root, name) : undefined;
    const [only, ...more] =
      notice && isObject(root) && root.name === undefined ? [] : wrappedIn(root);
    const effect = effectDocument(root);
    let document = whole;
    if (effect && isObject(root)) {
      document = this.#unwrap(whole, at, { steps: ["schema"], wrappers: [root] }, effect);
    } else if (only && more.length === 0) document = this.#unwrap(whole, at, only);
    else if (only) {
      const several = `There are ${more.length + 1} tools or formats here, so none is served. Put each in a file of its own.`;
      if (isObject(root)) Object.assign(whole, { isSharedPart: true, notice: several });
      else return this.#report("error", id, at, several);
    } else if (isObject(root) && notice) {
      Object.assign(whole, { isSharedPart: true, notice });
      standardizeDocument(root);
    } else if (isObject(root) && hasGeminiType(root)) standardize(whole);
    if (typeof listed === "string") document.description = listed;
    this.#file.documents.push(document);
  }

  #unwrap(
    whole: Document,
    at: Steps,
    { steps, wrappers }: Wrapped,
    effect?: EffectDocument,
  ): Document {
    const document = this.#document(whole.id, [...at, ...steps], effect);
    if (!effect) standardize(document);
    const descriptions = [...wrappers.map(({ description }) => description), document.description];
    document.description = descriptions.find(
      (text): text is string => typeof text === "string" && text !== "",
    );
    for (const { [CONFIRM]: confirm = false } of wrappers) {
      if (typeof confirm === "boolean") document.confirm ||= confirm;
      else document.error([], `The wrapper's ${CONFIRM} must be true or false.`);
    }
    for (const wrapper of wrappers) inherit(document, wrapper, [STATUS_KEYWORD, "deprecated"]);
    document.broken ||= whole.broken;
    if (!isObject(whole.root)) return document;
    const root = withoutLookalikes(whole.root);
    document.passesAsSchema = Object.keys(root).length === Object.keys(whole.root).length;
    document.wrapper = Object.assign(whole, { root, isSharedPart: true });
    return document;
  }

  #document(id: string, at: Steps, effect?: EffectDocument): Document {
    const file = this.#file;
    const json = this.#json;
    let broken = false;
    const written = compact(json, nodeAt(json.tree, at), (offset, message) => {
      const position = lineAndColumn(json.text, offset);
      file.problems.push({ ...aboutFile("error", file.path, message, id), ...position });
      broken = true;
    });
    const source = effect ? stringifyExact(effect.root) : written;
    const root = parseExact(source);
    const inFile = (steps: Steps) =>
      effect && steps[0] === effect.container
        ? [...at.slice(0, -1), "definitions", ...steps.slice(1)]
        : [...at, ...steps];
    const { description, [CONFIRM]: confirm } = isObject(root) ? root : {};
    const document: Document = {
      id,
      description: typeof description === "string" ? description : undefined,
      file,
      root,
      source,
      dialect: dialectOf(root),
      confirm: confirm === true,
      isSharedPart: false,
      broken,
      error: (steps, message) => {
        document.broken = true;
        this.#report("error", id, inFile(steps), message);
      },
      warn: (steps, message) => this.#report("warning", id, inFile(steps), message),
    };
    return document;
  }

  #refuseRepeatedKeys(at: Steps) {
    const keys = nodeAt(this.#json.tree, at).children?.map(({ children }) => children?.[0]?.value);
    const key = keys?.find((name, index) => keys.indexOf(name) !== index);
    if (key !== undefined) this.#report("error", null, [...at, key], "is repeated; keep one");
  }

  /** A message that starts in lower case is a predicate, and gets its pointer as the subject. */
  #report(severity: Problem["severity"], id: string | null, at: Steps, message: string) {
    const subject = at.length > 0 ? clip(pointer(at), POINTER_LENGTH) : "The schema";
    const { text, tree, isGenerated } = this.#json;
    this.#file.problems.push({
      file: this.#file.path,
      schema_id: id,
      message: clip(/^[A-Z]/.test(message) ? message : `${subject} ${message}`, MESSAGE_LENGTH),
      ...(!isGenerated && lineAndColumn(text, nodeAt(tree, at).offset)),
      pointer: pointer(at),
      severity,
    });
  }
}
