// The insides of a Zod 4 schema. test/unit/schemas/zod.test.js holds three releases to them.
import { clip, pointer } from "../../../../echo/text.ts";

export interface Definition {
  type?: string;
  checks?: Part[];
  shape?: Record<string, Part>;
  catchall?: Part;
  element?: Part;
  items?: Part[];
  rest?: Part | null;
  keyType?: Part;
  valueType?: Part;
  options?: Part[];
  left?: Part;
  right?: Part;
  innerType?: Part;
  in?: Part;
  out?: Part;
  coerce?: boolean;
  // Of a check, or of a format such as z.url(), which is its own first check.
  check?: string;
  fn?: unknown;
  format?: string;
  pattern?: RegExp;
  protocol?: RegExp;
  hostname?: RegExp;
  value?: unknown;
  inclusive?: boolean;
  minimum?: number;
  maximum?: number;
  length?: number;
}

export interface Issue {
  code: string;
  path: PropertyKey[];
  message: string;
}

interface Parse {
  value: unknown;
  issues: object[];
}

export interface Part {
  _zod: {
    def: Definition;
    bag: Record<string, unknown>;
    constr: new (definition: Definition) => Part;
    /** The schema that `.describe()` or the like made this one from. */
    parent?: Part;
    /** Of a lazy schema. */
    innerType?: Part;
    values?: Set<unknown>;
    pattern?: RegExp;
    run(parse: Parse, context: unknown): Parse;
    check?(): void;
  };
  meta?(): Record<string, unknown> | undefined;
  safeParse?(value: unknown): { error?: { issues: Issue[] } };
}

/** The project's own `zod/v4/core`. */
export interface Core {
  globalRegistry: { get(part: Part): Record<string, unknown> | undefined };
  safeParse(part: Part, value: unknown): { error?: { issues: Issue[] } };
  toJSONSchema(part: unknown, options: object): Record<string, unknown>;
  $ZodObject: Part["_zod"]["constr"];
  $ZodNever: Part["_zod"]["constr"];
}

/** A fault that the author can mend. Its message is whole. */
export class Unconvertible extends Error {}

/** Far deeper than a schema that a payload could fill. */
const DEEPEST = 600;

export const checksOf = ({ _zod: { def } }: Part): Definition[] => [
  def,
  ...(def.checks ?? []).map((check) => check._zod.def),
];

/** The schema that a wrapper such as `.optional()` gives its input to. */
export function innerOf({ _zod }: Part): Part | undefined {
  const { type, innerType, in: first, out } = _zod.def;
  if (type === "pipe") return first?._zod.def.type === "transform" ? out : first;
  return type === "lazy" ? _zod.innerType : innerType;
}

/** Each with the step that it takes into the payload, if it takes one. */
export function childrenOf(part: Part): [child: Part, step?: string][] {
  const { def } = part._zod;
  const { shape = {}, items = [], options = [] } = def;
  const any = [def.catchall, def.element, def.rest, def.keyType, def.valueType];
  const inPlace = [innerOf(part), def.left, def.right, ...options, part._zod.parent];
  return [
    ...[...Object.entries(shape), ...Object.entries(items)].map(([step, child]): [Part, string] => [
      child,
      step,
    ]),
    ...any.flatMap((child): [Part, string][] => (child ? [[child, "*"]] : [])),
    ...inPlace.flatMap((child): [Part][] => (child ? [[child]] : [])),
  ];
}

export const fieldName = (steps: string[]): string =>
  steps.length > 0 ? `The field ${clip(pointer(steps), 80)}` : "The schema";

/** Every part, with the steps to its first use. */
export function partsOf(root: Part): Map<Part, string[]> {
  const parts = new Map<Part, string[]>();
  const visit = (part: Part, steps: string[], depth: number) => {
    const refuse = (fault: string) => new Unconvertible(`${fieldName(steps)} ${fault}.`);
    if (!Object(part)._zod) {
      throw refuse(
        "_def" in Object(part)
          ? 'is a Zod 3 schema. Use Zod 4, which Zod 3.25 has as "zod/v4"'
          : "is not a Zod schema",
      );
    }
    if (depth > DEEPEST) {
      throw refuse(
        "nests without end, as when a function makes a new schema at each level. Keep the schema in a constant, and refer to that",
      );
    }
    if (parts.has(part)) return;
    parts.set(part, steps);
    for (const [child, step] of childrenOf(part)) visit(child, steps.concat(step ?? []), depth + 1);
  };
  visit(root, [], 0);
  return parts;
}
