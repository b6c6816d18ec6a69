// Checks and compiles linked schema files, and reports every fault in one pass.

import { SCHEMALESS_ID } from "../../echo/catalog.ts";
import { STATUS_KEYWORD } from "../../echo/status.ts";
import { judge } from "../../echo/verdict/judge.ts";
import { itemAt } from "../../echo/verdict/node.ts";
import { Trial } from "../../echo/verdict/trial.ts";
import { isObject, type Value } from "../../echo/verdict/value.ts";
import { forgiven, notServed, type Problem } from "../problems.ts";
import { type Document, inherit, type SchemaFile } from "../read/documents.ts";
import { effectDocument } from "../read/generated.ts";
import { Graph, Uncompilable } from "../resolve/graph.ts";
import type { Library } from "../resolve/library.ts";
import type { Index, Location } from "../resolve/locations.ts";
import { servedSource } from "../resolve/served.ts";
import { type Code, evaluate, generate } from "../validator/code.ts";
import { warnOfDisagreements } from "./disagreements.ts";
import { warnOfImpossibleParts } from "./impossible.ts";
import { lint } from "./lint.ts";
import { checkAgainstMetaSchema } from "./meta.ts";
import { type Accepts, Possibility } from "./possibility.ts";
import { checkStatus } from "./status.ts";
import { acceptsEverything, isPlainlyOpen } from "./vacuous.ts";

const ACCEPTS_EVERYTHING =
  'constrains nothing, so it accepts every payload; give it a "type" and put its fields under "properties", or write {} if that is meant';

/** A listed schema that has passed every check. */
export interface Sound {
  document: Document;
  graph: Graph;
  accepts: Accepts;
  code: Code;
  /** What `get_schema` returns. */
  source: string;
}

export interface Examination {
  library: Library;
  files: SchemaFile[];
  /** The schemas in `files` that are meant to be served. */
  listed: Document[];
  schemas: Sound[];
  /** Those that accept everything, and do not look as if that were meant. */
  vacuous: Set<Document>;
  problems: Problem[];
}

/** @param linked What `library.link(files)` gave. */
export async function examineFiles(
  library: Library,
  files: SchemaFile[],
  linked: Index[],
): Promise<Examination> {
  const documents = files.flatMap((file) => file.documents);
  const listed = documents.filter(({ isSharedPart }) => !isSharedPart);
  checkIds(listed);
  const indexes = linked.filter(({ document }) => !document.file.isStandard);
  const raised = new Set(indexes.flatMap(raiseStatus));
  for (const index of indexes) {
    for (const top of index.tops) checkAgainstMetaSchema(top);
    for (const location of index.locations.values()) await lint(location, raised.has(location));
  }
  const compilable = indexes.filter(hasSoundParts);
  for (const index of indexes) if (!compilable.includes(index)) checkStatus(index.document);
  const schemas = compilable
    .flatMap((index) => compile(index) ?? [])
    .filter(({ document }) => listed.includes(document));

  for (const { notice, warn } of documents) if (notice) warn([], notice);
  for (const document of listed) forgiveWrapped(document, indexes);
  const vacuous = new Set<Document>();
  for (const { document, graph } of schemas) {
    const isMeant = !document.wrapper && isPlainlyOpen(document.root);
    if (!isMeant && acceptsEverything(graph.nodes)) vacuous.add(document);
  }
  for (const { warn } of vacuous) warn([], ACCEPTS_EVERYTHING);

  const problems = [...library.used].flatMap((file) => inOrder(file.problems));
  return { library, files, listed, schemas, vacuous, problems };
}

/** A root that refers to another schema takes that one's `x-echo-status`. Gives all that it refers to. */
function raiseStatus({ root, document }: Index): Location[] {
  const chain = new Set([root]);
  for (const { targets, schema } of chain) {
    if (isObject(schema)) inherit(document, schema, [STATUS_KEYWORD]);
    chain.add(targets.get("$ref") ?? root);
  }
  return [...chain];
}

/** By line, and once each: several schemas can run into one fault of a part that they share. */
const inOrder = (problems: Problem[]) =>
  [...new Map(problems.map((p) => [`${p.line}:${p.column}:${p.message}`, p])).values()].sort(
    (a, b) => (a.line ?? 0) - (b.line ?? 0),
  );

function checkIds(documents: Document[]) {
  const firsts = new Map<string, Document>();
  // Releases did not serve Effect's documents, so a deployed folder may use their ids elsewhere.
  const rank = ({ wrapper }: Document) => (wrapper && effectDocument(wrapper.root) ? 1 : 0);
  for (const document of documents.toSorted((a, b) => rank(a) - rank(b))) {
    const { id } = document;
    const first = firsts.get(id);
    if (id === SCHEMALESS_ID) document.error([], `The id "${id}" is reserved. Choose another.`);
    else if (id === "") document.error([], "The file's name gives an empty id. Rename it.");
    else if (first) document.error([], `The id "${id}" is a duplicate: ${first.file.path} has it.`);
    else firsts.set(id, document);
  }
}

/**
 * A wrapper that is a valid schema in itself must not stop a build, since deployed folders hold
 * such files. If the schema inside is faulty, and no other needs it, it is only left out.
 */
function forgiveWrapped(document: Document, indexes: Index[]) {
  if (!document.broken || !document.passesAsSchema) return;
  const isNeeded = indexes
    .filter((index) => index.document !== document)
    .flatMap((index) => [...index.locations.values()])
    .some(({ targets }) => [...targets.values()].some((target) => target.document === document));
  if (isNeeded || document.wrapper?.broken) return;
  for (const problem of document.file.problems) {
    if (problem.schema_id === document.id) problem.severity = forgiven(problem);
  }
  document.warn([], notServed(document.id));
}

/** Whether neither the document nor any that it refers to has an error. */
function hasSoundParts(start: Index): boolean {
  const reached = new Set([start]);
  for (const index of reached) {
    if (index.document.broken) return false;
    for (const { targets } of index.locations.values()) {
      for (const target of targets.values()) reached.add(target.resource.index);
    }
  }
  return true;
}

function compile(index: Index): Sound | undefined {
  const { document, root } = index;
  try {
    const graph = new Graph(root);
    const sampled = [...index.locations.values()].flatMap((location) => {
      const examples = isObject(location.schema) ? location.schema.examples : undefined;
      return Array.isArray(examples) ? [{ location, examples, node: graph.include(location) }] : [];
    });
    const code = generate(graph.nodes, [...graph.nodes.keys()]);
    const program = evaluate(code);
    const verdictOf = (node: number, value: Value) =>
      judge(program, itemAt(code.roots, node), value);
    for (const { location, examples, node } of sampled) {
      examples.forEach((example, at) => {
        const verdict = verdictOf(node, example);
        if (verdict.kind === "valid") return;
        const faults = verdict.details.map(({ path, message }) => `${path || "it"} ${message}`);
        document.warn(
          [...location.steps, "examples", `${at}`],
          `does not conform: ${faults.join("; ")}`,
        );
      });
    }
    const accepts: Accepts = (node, value) =>
      new Trial(program).accepts(itemAt(code.roots, node), value);
    checkStatus(document, new Possibility(graph, accepts));
    warnOfImpossibleParts(new Possibility(graph, accepts));
    warnOfDisagreements(document, (value) => verdictOf(0, value));
    if (document.broken) return undefined;
    return { document, graph, accepts, code, source: servedSource(root) };
  } catch (error) {
    if (error instanceof Uncompilable) {
      const { location, message } = error;
      location.document.error(location.steps, message);
    } else if (error instanceof RangeError) {
      document.error(
        [],
        "The schema is too large to compile: shorten its longest union or chain of $ref.",
      );
    } else throw error;
    return undefined;
  }
}
