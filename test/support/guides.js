import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./server.js";

/** A page's code blocks in one language. */
export const blocksIn = (page, language) =>
  Array.from(
    readFileSync(join(ROOT, page), "utf8").matchAll(
      new RegExp(`^\`{3}${language}\n(.*?)^\`{3}`, "gms"),
    ),
    ([, code]) => code,
  );
