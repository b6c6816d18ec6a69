import { cpus } from "node:os";
import { mapValues } from "./measure.js";

const rounded = (value) =>
  typeof value === "object" ? mapValues(value, rounded) : Number(value.toPrecision(3));

/** Sections of figures, as tables, or with --json as one object. */
export function report(sections) {
  const machine = `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`;
  const figures = rounded(sections);
  if (process.argv.includes("--json")) return console.log(JSON.stringify({ ...figures, machine }));
  for (const [title, rows] of Object.entries(figures)) {
    console.log(`\n${title}`);
    console.table(rows);
  }
  console.log(machine);
}
