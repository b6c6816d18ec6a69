// Writes a shape as a TypeScript type. Zod cannot infer one for a recursive schema.
import { printable } from "../../../echo/printable.ts";
import type { Bearable } from "./intersections.ts";
import type { Shape } from "./shape.ts";

export function docComment(text: string | undefined, indent = ""): string {
  if (!text?.trim()) return "";
  const line = printable(text.trim().replace(/\s+/g, " ")).replaceAll("*/", "*\\/");
  return `${indent}/** ${line} */\n`;
}

/** @param bearable Leaves out the members of an intersection that would overwhelm TypeScript. */
export function typeOfShape(shape: Shape, bearable: Bearable, indent = ""): string {
  const typeOf = (inner: Shape, at = indent) => typeOfShape(inner, bearable, at);
  const operand = (inner: Shape) => {
    const isCompound = "members" in inner || (inner.kind === "values" && inner.values.length > 1);
    return isCompound ? `(${typeOf(inner)})` : typeOf(inner);
  };
  switch (shape.kind) {
    case "named":
      return shape.name;
    case "union":
      return shape.members.map((member) => typeOf(member)).join(" | ");
    case "all":
      return bearable(shape.members).map(operand).join(" & ");
    case "values":
      return shape.values.map((value) => JSON.stringify(value)).join(" | ");
    case "array": {
      const { node, prefix, rest } = shape;
      if (prefix.length === 0) return `${operand(rest)}[]`;
      const items = prefix.map(
        (item, at) => operand(item) + (at < (node.minItems ?? 0) ? "" : "?"),
      );
      const isClosed = rest.kind === "never" || (node.maxItems ?? Infinity) <= prefix.length;
      return `[${[...items, ...(isClosed ? [] : [`...${operand(rest)}[]`])].join(", ")}]`;
    }
    case "object":
      return objectType(shape, indent, typeOf);
    default:
      return shape.kind;
  }
}

function objectType(
  { properties, rest }: Shape & { kind: "object" },
  outer: string,
  typeOf: (shape: Shape, indent: string) => string,
): string {
  if (properties.length === 0) return `{ [key: string]: ${typeOf(rest, outer)} }`;
  const indent = `${outer}  `;
  const lines = properties.map(({ name, shape, required, description }) => {
    const key = /^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name);
    const member = `${key}${required ? "" : "?"}: ${typeOf(shape, indent)};`;
    return `${docComment(description, indent)}${indent}${member}\n`;
  });
  // An index signature has to admit the named properties too.
  if (rest.kind !== "never") lines.push(`${indent}[key: string]: unknown;\n`);
  return `{\n${lines.join("")}${outer}}`;
}
