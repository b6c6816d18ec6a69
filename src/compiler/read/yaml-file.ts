// Reads YAML as the JSON that it stands for, with each value's position and each number's digits.
import { isAlias, isMap, isScalar, type ParsedNode, parseAllDocuments, type Scalar } from "yaml";
import { clip } from "../../echo/text.ts";
import { Unreadable } from "./decode.ts";
import { DEEPEST, type JsonFile, type JsonNode, parseJson, TOO_DEEP } from "./json-file.ts";
import { doubtsIn } from "./yaml-doubts.ts";

/** A few lines of aliases can stand for billions of values. */
const MOST_REPEATED = 1_000_000;
const DECIMAL = /^([-+]?)0*(\d*)(?:\.(\d*))?(e[-+]?\d+)?$/i;
const NO_BREAK = "the invisible character U+00A0 is not a space in YAML; replace it";
/** What comes with text that is copied from a page, and that the library's messages do not name. */
const PASTED: [RegExp, string][] = [
  [/^\s*```/, "remove the Markdown code fence"],
  [/(^ *-?|:)\u00a0/, NO_BREAK],
];

/** @throws {Unreadable} */
export function parseYaml(written: string): JsonFile {
  try {
    // JSON with comments is not YAML, and a `$ref` could always lead to it under any name.
    return parseJson(written);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
  }
  // YAML takes a lone CR as a line break, and the library does not.
  const text = written.replace(/\r(?!\n)/g, "\n");
  try {
    const root = onlyDocument(text);
    const tree = new Reader(text).read(root, 0, 0).node;
    return { text, tree, doubts: doubtsIn(root, text) };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Unreadable(TOO_DEEP);
  }
}

function onlyDocument(text: string): ParsedNode {
  const options = { intAsBigInt: true, uniqueKeys: false, merge: false, prettyErrors: false };
  const documents = [...parseAllDocuments(text, options)];
  // Its warnings are guesses, such as an unknown tag that was passed over.
  const [fault] = documents.flatMap(({ errors, warnings }) => [...errors, ...warnings]);
  if (fault) {
    const [offset] = fault.pos;
    const line = text
      .slice(text.lastIndexOf("\n", offset) + 1)
      .split("\n", 1)
      .join();
    const [, cause = fault.message] = PASTED.find(([sign]) => sign.test(line)) ?? [];
    const advice =
      fault.code === "BAD_DQ_ESCAPE" ? "; use single quotes, which keep a backslash" : "";
    throw new Unreadable(`Invalid YAML: ${cause}${advice}.`, text, offset);
  }
  const [first, second] = documents.flatMap(({ contents }) =>
    contents && !(isScalar(contents) && contents.value === null) ? contents : [],
  );
  if (!first) throw new Unreadable("The file is empty.");
  if (!second) return first;
  const cause = "A second YAML document starts here. Put each in a file of its own.";
  throw new Unreadable(cause, text, second.range[0]);
}

/** A value, with how many values it holds and how deep they nest once its aliases are written out. */
interface Read {
  node: JsonNode;
  size: number;
  height: number;
}

class Reader {
  readonly #text: string;
  /** An anchor has no value while its own content is being read. */
  readonly #anchors = new Map<string, Read | undefined>();
  #repeated = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** @param near Where an absent value is said to stand. */
  read(yaml: ParsedNode | null, near: number, depth: number): Read {
    if (!yaml) return leaf({ type: "null", value: null, offset: near, length: 0 });
    const [offset] = yaml.range;
    if (!isAlias(yaml) && yaml.anchor) this.#anchors.set(yaml.anchor, undefined);
    const read = isAlias(yaml) ? this.#alias(yaml.source, offset) : this.#content(yaml, depth);
    if (depth + read.height > DEEPEST) this.#refuse(TOO_DEEP, offset);
    if (!isAlias(yaml) && yaml.anchor) this.#anchors.set(yaml.anchor, read);
    return read;
  }

  #alias(name: string, offset: number): Read {
    const read = this.#anchors.get(name);
    if (!read) {
      const cause = this.#anchors.has(name)
        ? "stands inside its own anchor; use $ref for a recursive schema"
        : "has no anchor before it; if it is text, put it in quotes";
      this.#refuse(`The alias *${clip(name, 40)} ${cause}.`, offset);
    }
    this.#repeated += read.size;
    if (this.#repeated <= MOST_REPEATED) return read;
    return this.#refuse("The aliases repeat over a million values. Use $ref.", offset);
  }

  #content(yaml: Exclude<ParsedNode, { source: string; resolve: unknown }>, depth: number): Read {
    if (isScalar(yaml)) return leaf(this.#scalar(yaml));
    const [offset] = yaml.range;
    if (/:(set|omap|pairs)$/.test(yaml.tag ?? "")) this.#refuse(noJson(`${yaml.tag}`), offset);
    if (!isMap(yaml)) {
      const items = yaml.items.map((item) => this.read(item, offset, depth + 1));
      const children = items.map(({ node }) => node);
      return holding(items, { type: "array", children, offset, length: 0 });
    }
    const members = yaml.items.map(({ key, value }) => ({
      isMerge: isScalar(key) && key.type === "PLAIN" && key.source === "<<",
      key: this.#key(key, offset),
      value: this.read(value, key?.range[0] ?? offset, depth + 1),
    }));
    const taken = new Set(members.flatMap(({ isMerge, key }) => (isMerge ? [] : key.value)));
    const children = members.flatMap(({ isMerge, key, value: { node } }): JsonNode[] =>
      isMerge
        ? this.#merged(node, taken, key.offset)
        : [{ type: "property", children: [key, node], offset: key.offset, length: 0 }],
    );
    const values = members.map(({ value }) => value);
    return holding(values, { type: "object", children, offset, length: 0 });
  }

  /** What `<<` adds. A mapping's own keys win, and then those of the earlier source. */
  #merged(from: JsonNode, taken: Set<string>, offset: number): JsonNode[] {
    return (from.type === "array" ? (from.children ?? []) : [from]).flatMap((source) => {
      if (source.type !== "object") this.#refuse("<< merges only mappings.", offset);
      const keyOf = ({ children }: JsonNode) => children?.[0]?.value;
      const added = (source.children ?? []).filter((member) => !taken.has(keyOf(member)));
      for (const member of added) taken.add(keyOf(member));
      return added;
    });
  }

  /** A key is text as it was written, so that `200` and `1.10` keep their spelling. */
  #key(key: ParsedNode | null, near: number): JsonNode {
    const offset = key?.range[0] ?? near;
    const node: JsonNode | undefined = isScalar(key)
      ? { type: "string", value: key.source, offset, length: 0 }
      : this.read(key, near, 0).node;
    if (isScalar(key) && key.type === "PLAIN" && key.source.startsWith("\u00a0")) {
      this.#refuse(`Invalid YAML: ${NO_BREAK}.`, offset);
    }
    if (isScalar(key) && key.anchor) this.#anchors.set(key.anchor, leaf(node));
    if (node.type === "string") return { ...node, offset };
    return this.#refuse("A key must be text. If this is text, put it in quotes.", offset);
  }

  #scalar({ value, source, range: [offset] }: Scalar.Parsed): JsonNode {
    const position = { offset, length: 0 };
    if (value === null) return { type: "null", value, ...position };
    if (typeof value === "boolean") return { type: "boolean", value, ...position };
    if (typeof value === "string") return { type: "string", value, ...position };
    if (value instanceof Date) return { type: "string", value: source, ...position };
    if (typeof value !== "bigint" && typeof value !== "number") {
      this.#refuse(noJson("This value"), offset);
    }
    const digits = typeof value === "bigint" ? `${value}` : decimal(source.replaceAll("_", ""));
    if (digits === undefined) this.#refuse(noJson(clip(source, 40)), offset);
    return { type: "number", digits, ...position };
  }

  #refuse(message: string, offset: number): never {
    throw new Unreadable(message, this.#text, offset);
  }
}

const noJson = (what: string) => `${what} has no form in JSON.`;

const leaf = (node: JsonNode): Read => ({ node, size: 1, height: 0 });

const holding = (parts: Read[], node: JsonNode): Read => ({
  node,
  size: parts.reduce((sum, { size }) => sum + size, 1),
  height: parts.reduce((most, { height }) => Math.max(most, height), 0) + 1,
});

/** The same digits in JSON's grammar, which has no `+1.`, `.5` or `.inf`. */
function decimal(source: string): string | undefined {
  const [isDecimal, sign, whole, fraction, exponent = ""] = DECIMAL.exec(source) ?? [];
  if (!isDecimal) return undefined;
  return `${sign === "-" ? "-" : ""}${whole || "0"}${fraction ? `.${fraction}` : ""}${exponent}`;
}
