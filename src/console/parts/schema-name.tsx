import { printable } from "../../echo/printable.ts";

/** For a light page and for a dark one. */
const COLOURS = [
  "#6366f1, #818cf8",
  "#14b8a6, #2dd4bf",
  "#f59e0b, #fbbf24",
  "#ec4899, #f472b6",
  "#0ea5e9, #38bdf8",
  "#65a30d, #a3e635",
  "#a855f7, #d8b4fe",
  "#78716c, #a8a29e",
];

/** A schema's colour. One that is not among `schemaIds` is grey. */
export const colourAmong = (schemaIds: string[], schemaId: string) =>
  `light-dark(${COLOURS.at(schemaIds.indexOf(schemaId) % COLOURS.length)})`;

export const SchemaName = ({ id, colour }: { id: string; colour: string }) => (
  <span class="schema clip" style={{ "--colour": colour }}>
    {printable(id)}
  </span>
);
