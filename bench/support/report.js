import { cpus } from "node:os";
import { mapValues } from "./measure.js";

function rounded(value) {
  if (typeof value === "object") return mapValues(value, rounded);
  return typeof value === "number" && !Number.isInteger(value) ? +value.toPrecision(3) : value;
}

/** Rows for a part's `targets`. */
export const atMost = (most, measured) => ({
  measured,
  target: `${most} or less`,
  met: measured <= most,
});
export const atLeast = (least, measured) => ({
  measured,
  target: `${least} or more`,
  met: measured >= least,
});

/** Prints each part's sections as tables, and then all their targets as one. */
export function report(parts, asJson) {
  const machine = `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`;
  const sections = Object.assign({}, ...parts.map(({ targets: _, ...rest }) => rest));
  const targets = Object.assign({}, ...parts.map(({ targets }) => targets));
  const figures = rounded({ ...sections, ...(Object.keys(targets).length > 0 && { targets }) });
  if (asJson) return console.log(JSON.stringify({ ...figures, machine }));
  for (const [title, rows] of Object.entries(figures)) {
    console.log(`\n${title}`);
    console.table(rows);
  }
  console.log(machine);
}
