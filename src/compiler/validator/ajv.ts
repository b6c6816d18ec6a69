// All that relies on how Ajv works inside: the names in its generated code.
//
// Each node becomes one function, which reaches its children through the `child` keyword. So no
// state leaks between subschemas, results can be remembered, and errors do not pile up.
import { _, Ajv2020, type KeywordCxt, Name, type SchemaObject } from "ajv/dist/2020.js";
import standalone from "ajv/dist/standalone/index.js";
import { EXACT_KEYWORDS } from "../../echo/verdict/keywords.ts";
import { type Applicator, mapChildren, type Node } from "../../echo/verdict/node.ts";
import { own } from "../../echo/verdict/value.ts";

const ERROR_COUNT = new Name("errors");
const ERROR_LIST = new Name("vErrors");
const EXPORTS = /^"use strict";module\.exports = (\w+);module\.exports\.default = \w+;/;
const LENGTH_IMPORT = 'require("ajv/dist/runtime/ucs2length").default';

/** Under these a child's failure is only a fact for the keyword to weigh. */
const PROBES: Applicator[] = ["anyOf", "oneOf", "not", "if", "contains"];

function childCode({ gen, data, it, schema: [child, via] }: KeywordCxt) {
  gen.if(_`!this.trial.accepts(${child}, ${data})`, () => {
    if (PROBES.includes(via)) {
      gen.code(_`${ERROR_COUNT}++`);
      return;
    }
    const key = it.propertyName ?? (it.dataLevel > 0 ? it.parentDataProperty : _`undefined`);
    gen.if(_`this.childFailed(${child}, ${via}, ${key})`, () => {
      gen.assign(_`${it.validateName}.errors`, ERROR_LIST).return(false);
    });
  });
}

/** Generated code calls `matcher` where it would call `new RegExp`. */
const regExp = Object.assign((pattern: string) => new RegExp(pattern, "u"), { code: "matcher" });

function newAjv(): Ajv2020 {
  const ajv = new Ajv2020({
    allErrors: true,
    ownProperties: true,
    messages: false,
    meta: false,
    validateSchema: false,
    strict: false,
    logger: false,
    code: { source: true, optimize: false, regExp },
  });
  // Nodes have neither, and Ajv2020 would otherwise keep books on both in every function.
  Object.assign(ajv.opts, { unevaluated: false, dynamicRef: false });
  ajv.addKeyword({ keyword: "child", code: childCode });
  for (const name of Object.keys(EXACT_KEYWORDS)) {
    ajv.addKeyword({
      keyword: `exact:${name}`,
      code: (cxt) =>
        cxt.pass(_`exact.${new Name(name)}(${cxt.data}, nodes[${cxt.schema}], this.trial)`),
    });
  }
  return ajv;
}

function ajvSchema(node: Node, index: number): SchemaObject {
  if (node.never) return { "exact:enum": index };
  const { legacyContains, ...keywords } = mapChildren(node, (child, via) => ({
    child: [child, via],
  }));
  const schema: SchemaObject = {};
  const hasNumbers = node.type?.some((type) => type === "number" || type === "integer");
  for (const [keyword, value] of Object.entries(keywords)) {
    const isExact = keyword === "type" ? hasNumbers : keyword in EXACT_KEYWORDS;
    if (isExact) schema[`exact:${keyword}`] = index;
    else schema[keyword] = value;
  }
  if (node.then === undefined && node.else === undefined) delete schema.if;

  // Ajv passes over a property or a pattern of this name.
  const named = own(keywords.properties, "__proto__");
  const matched = own(keywords.patternProperties, "__proto__");
  const addPattern = (pattern: string, child: SchemaObject) => {
    let unused = pattern;
    while (schema.patternProperties?.[unused]) unused += "(?:)";
    schema.patternProperties = { ...schema.patternProperties, [unused]: child };
  };
  if (named) addPattern("^__proto__$", named);
  if (matched) addPattern("(?:__proto__)", matched);

  // So that `maxLength` bounds what a slow pattern can cost.
  if (node.pattern !== undefined && node.maxLength !== undefined) {
    // biome-ignore lint/suspicious/noThenProperty: JSON Schema's keyword
    const guarded = { if: { maxLength: node.maxLength }, then: { pattern: node.pattern } };
    schema.allOf = [...(schema.allOf ?? []), guarded];
    delete schema.pattern;
  }
  return schema;
}

/** The source of a `Generated["link"]` function for these nodes. */
export function validatorsSource(nodes: readonly Node[]): string {
  const ajv = newAjv();
  // One at a time, since Ajv's own joining of many takes quadratic time.
  const validators = nodes.map((node, index) => {
    const code = standalone.default(ajv, ajv.compile(ajvSchema(node, index)));
    const [head, name] = EXPORTS.exec(code) ?? [];
    if (!head) throw new Error("Ajv's standalone code has changed its form.");
    const body = code.slice(head.length).replaceAll(LENGTH_IMPORT, "length");
    return `(() => {${body} return ${name};})(),\n`;
  });
  return `(nodes, exact, length, matcher) => [\n${validators.join("")}]`;
}
