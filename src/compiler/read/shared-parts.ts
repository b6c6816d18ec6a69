// Tells a file of parts for other schemas from one that is to be served.

import { pointer } from "../../echo/text.ts";
import { isObject, type ValueObject } from "../../echo/verdict/value.ts";
import { DEFINITIONS } from "../dialects.ts";
import { valueAt } from "../pointers.ts";
import { hasRules } from "./wrappers.ts";

const API_DOCUMENTS = { openapi: "OpenAPI", swagger: "OpenAPI", asyncapi: "AsyncAPI" };

/** If `root` only holds parts for other schemas: what to tell its author. */
export function sharedPartNotice(root: ValueObject, fileName: string): string | undefined {
  if (hasRules(root)) return undefined;
  const [part] = [["components", "schemas"], ...DEFINITIONS.map((key) => [key])].flatMap(
    (steps) => {
      const parts = valueAt(root, steps);
      return Object.keys(isObject(parts) ? parts : {}).map((name) => [...steps, name]);
    },
  );
  const [, kind] = Object.entries(API_DOCUMENTS).find(([key]) => root[key] !== undefined) ?? [];
  if (!part && !kind) return undefined;
  const escaped = (text: string) => text.replace(/[%#?]/g, encodeURIComponent);
  const $ref = `${escaped(fileName)}#${escaped(pointer(part ?? ["components", "schemas", "Name"]))}`;
  const what = kind ? `is an ${kind} document` : "holds only definitions";
  return `The file ${what}, so it is not served. To serve a part of it, add a file that holds ${JSON.stringify({ $ref })}. In a subfolder it gets no warning.`;
}
