// Chooses the engine for a pattern: JavaScript's, or RE2's, whose time is always linear.
import { createRequire } from "node:module";
import type { LinearEngine, Matcher } from "../../echo/verdict/patterns.ts";
import { isProvenLinear } from "./proof.ts";
import { type Tree, treeOf } from "./tree.ts";

export type Plan =
  | { kind: "safe" }
  | { kind: "linear"; re2: string }
  /** Not proven safe, and beyond RE2: lookaround, a backreference, or a count over 1,000. */
  | { kind: "unproven" };

export const linearEngine: LinearEngine = () => createRequire(import.meta.url)("re2js").RE2JS;

const plans = new Map<string, Plan>();

/** @param source A pattern that is valid in Unicode mode. */
export function planFor(source: string): Plan {
  const plan = plans.get(source) ?? choose(source);
  plans.set(source, plan);
  return plan;
}

const matchers = new Map<string, Matcher>();

export function matcherFor(source: string): Matcher {
  const plan = planFor(source);
  const matcher =
    matchers.get(source) ??
    (plan.kind === "linear" ? linearEngine().compile(plan.re2) : new RegExp(source, "u"));
  matchers.set(source, matcher);
  return matcher;
}

function choose(source: string): Plan {
  const tree = treeOf(source);
  if (!tree) return { kind: "unproven" };
  if (isProvenLinear(tree)) return { kind: "safe" };
  const re2 = inRe2(tree);
  const engine = linearEngine();
  try {
    engine.compile(re2);
    return { kind: "linear", re2 };
  } catch {
    return { kind: "unproven" };
  }
}

const code = (point: number) => `\\x{${point.toString(16)}}`;

/** Every set is written out, since the engines differ on `.`, `\s` and `\p`. */
export function inRe2(tree: Tree): string {
  switch (tree.kind) {
    case "set": {
      const ranges = tree.ranges.map(([a, b]) => (a === b ? code(a) : `${code(a)}-${code(b)}`));
      return `[${ranges.join("") || `^${code(0)}-${code(0x10ffff)}`}]`;
    }
    case "assertion":
      return tree.text;
    case "sequence":
      return tree.parts.map(inRe2).join("");
    case "choice":
      return `(?:${tree.parts.map(inRe2).join("|")})`;
    case "repeat":
      return `${inRe2(tree.part)}{${tree.min},${tree.max === Infinity ? "" : tree.max}}`;
  }
}
