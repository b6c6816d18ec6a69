/** Payloads are searched as compact JSON, so what was copied from a pane loses its layout. */
export const searchText = (typed = "") =>
  typed
    .trim()
    .replace(/(?<!\\)":\s+/g, '":')
    .replace(/(?<=[,{[])\s+(?="[^"]*":)/g, "");
