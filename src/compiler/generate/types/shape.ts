import type { Node } from "../../../echo/verdict/node.ts";

export type Scalar = null | boolean | number | string;

export interface Property {
  name: string;
  shape: Shape;
  required: boolean;
  description: string | undefined;
}

/** What both Zod and TypeScript can say of a value. */
export type Shape =
  | { kind: "unknown" | "never" | "null" | "boolean" }
  | { kind: "named"; name: string }
  | { kind: "union" | "all"; members: Shape[] }
  | { kind: "values"; values: Scalar[] }
  | { kind: "string"; node: Node }
  | { kind: "number"; isInteger: boolean; bounds: Record<string, number> }
  | { kind: "array"; node: Node; prefix: Shape[]; rest: Shape }
  | { kind: "object"; properties: Property[]; rest: Shape };

export interface Declaration {
  name: string;
  description: string | undefined;
  shape: Shape;
}
