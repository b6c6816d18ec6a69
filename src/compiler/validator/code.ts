// Turns nodes into code: to run here, for the checks, and to run in the Worker.
import { runInThisContext } from "node:vm";
import { load } from "../../echo/verdict/judge.ts";
import { aliasOf, itemAt, mapChildren, type Node } from "../../echo/verdict/node.ts";
import type { Program } from "../../echo/verdict/trial.ts";
import { stringifyExact } from "../../echo/verdict/value.ts";
import { linearEngine, planFor } from "../patterns/engines.ts";
import { validatorsSource } from "./ajv.ts";

export interface Code {
  /** An expression whose value is a `Generated`. It may use the name `linearEngine`. */
  source: string;
  needsLinearEngine: boolean;
  /** The number that each of the requested roots has in it. The first root is 0. */
  roots: number[];
}

/** Generates what `roots` reach, less bare references, and with equal nodes merged. */
export function generate(all: readonly Node[], roots: readonly number[]): Code {
  const kept: Node[] = [];
  const numbers = new Map<string, number>();
  const renumber = (index: number): number => {
    let node = itemAt(all, index);
    for (let next = aliasOf(node); next !== undefined; next = aliasOf(node))
      node = itemAt(all, next);
    const text = stringifyExact(node);
    const number = numbers.get(text) ?? kept.push(node) - 1;
    numbers.set(text, number);
    return number;
  };
  const renumbered = roots.map(renumber);
  const nodes: Node[] = [];
  for (const node of kept) nodes.push(mapChildren(node, renumber));
  const data = JSON.stringify(stringifyExact(nodes));
  const sources = linearSources(nodes);
  const needsLinearEngine = sources.length > 0;
  const linear = needsLinearEngine
    ? `linear: {engine: linearEngine, sources: ${JSON.stringify(sources)}}, `
    : "";
  const source = `{nodes: ${data}, ${linear}link: ${validatorsSource(nodes)}}`;
  return { source, needsLinearEngine, roots: renumbered };
}

function linearSources(nodes: readonly Node[]): [string, string][] {
  const patterns = nodes.flatMap(({ pattern = [], patternProperties = {} }) =>
    Object.keys(patternProperties).concat(pattern),
  );
  return [...new Set(patterns)].flatMap((pattern): [string, string][] => {
    const plan = planFor(pattern);
    return plan.kind === "linear" ? [[pattern, plan.re2]] : [];
  });
}

export const evaluate = ({ source }: Code): Program =>
  load(runInThisContext(`"use strict";(linearEngine) => (${source})`)(linearEngine));
