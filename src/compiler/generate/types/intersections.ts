// TypeScript multiplies an intersection of unions out, and gives up at 100,000 members.
import type { Declaration, Shape } from "./shape.ts";

const MOST_MEMBERS = 1_000;

/** Gives, of an intersection's members, as many as TypeScript can bear. */
export type Bearable = (members: Shape[]) => Shape[];

export function bearableIn(declarations: readonly Declaration[]): Bearable {
  const declared = new Map(declarations.map(({ name, shape }) => [name, shape]));
  const widths = new Map<Shape, number>();

  function measure(shape: Shape): number {
    switch (shape.kind) {
      case "named":
        return width(declared.get(shape.name) ?? { kind: "unknown" });
      case "union":
        return shape.members.reduce((sum, member) => sum + width(member), 0);
      case "all":
        return bearable(shape.members).reduce((product, member) => product * width(member), 1);
      case "values":
        return shape.values.length;
      default:
        return shape.kind === "boolean" ? 2 : 1;
    }
  }

  function width(shape: Shape): number {
    const known = widths.get(shape) ?? measure(shape);
    widths.set(shape, known);
    return known;
  }

  function bearable(members: Shape[]): Shape[] {
    let product = 1;
    return members.filter((member) => {
      const size = width(member);
      if (product > 1 && size > 1 && product * size > MOST_MEMBERS) return false;
      product *= size;
      return true;
    });
  }
  return bearable;
}
