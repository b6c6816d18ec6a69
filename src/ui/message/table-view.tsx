import { isScalar, type List, memberOf, type Value } from "../json/value.ts";
import { useFirst } from "./more.tsx";
import { fieldOf, isProse } from "./parts.ts";
import { ScalarView } from "./scalar-view.tsx";
import { Scroller } from "./scroller.tsx";
import { Text } from "./text.tsx";
import type { Drawing } from "./use-drawing.ts";

const FIRST = { rows: 8, columns: 12 };
const CELL_LENGTH = 60;

/** A record's key, or a place in an array. */
type Column = string | number;

const suitsCell = (value: Value) =>
  isScalar(value) && (value.text.length <= CELL_LENGTH || /^https?:\/\/\S+$/i.test(value.text));

/** The columns of a list that reads best as a table: like records, or arrays, of short values. */
export function columnsOf({ items }: List): Column[] | undefined {
  const columns = new Set<Column>();
  let cells = 0;
  for (const item of items) {
    if (isScalar(item) || item.kind !== items[0]?.kind) return undefined;
    for (const [key, cell] of item.kind === "list" ? item.items.entries() : item.members) {
      if (!suitsCell(cell) || isProse(key)) return undefined;
      columns.add(key);
      cells++;
    }
  }
  const isMostlyFull = cells * 2 >= items.length * columns.size;
  // Such as the sections of an outline, whose other levels are lists.
  const isOnlyHeadings = columns.size === 2 && columns.has("id") && columns.has("title");
  const isTable = items.length > 1 && columns.size > 1 && isMostlyFull && !isOnlyHeadings;
  return isTable ? [...columns] : undefined;
}

export function TableView({ value, guide, columns: all }: Drawing<List> & { columns: Column[] }) {
  const [items, moreRows] = useFirst(value.items, FIRST.rows);
  const [columns, moreColumns] = useFirst(all, FIRST.columns, "columns");
  const rows = items.map((item, at) => {
    const row = { value: item, guide: guide.item(at, item) };
    return columns.map((column) => cellOf(row, column));
  });
  const heads = columns.map((column, at) => {
    const cells = rows.flatMap((row) => row[at] ?? []);
    // The records of a union may each have a title of their own for one key.
    const names = new Set(cells.map(({ name }) => name));
    return {
      name: names.size === 1 ? cells[0]?.name : typeof column === "string" ? column : undefined,
      about: cells[0]?.guide.description,
      class: cells.some(({ value }) => value.kind === "number") ? "number" : undefined,
    };
  });
  return (
    <>
      <Scroller way="sideways">
        <table>
          {heads.some(({ name }) => name) && (
            <thead>
              <tr>
                {heads.map((head, at) => (
                  <th key={at} scope="col" class={head.class} title={head.about}>
                    <Text text={head.name ?? ""} />
                  </th>
                ))}
              </tr>
            </thead>
          )}
          <tbody>
            {rows.map((cells, row) => (
              <tr key={row}>
                {cells.map((cell, at) => (
                  <td key={at} class={heads[at]?.class}>
                    {cell && isScalar(cell.value) && (
                      <ScalarView value={cell.value} guide={cell.guide} />
                    )}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {moreRows}
      {moreColumns}
    </>
  );
}

function cellOf(row: Drawing, column: Column): (Drawing & { name?: string }) | undefined {
  if (typeof column === "string") {
    const value = memberOf(row.value, column);
    return value && fieldOf(row, column, value);
  }
  const value = row.value.kind === "list" ? row.value.items[column] : undefined;
  const guide = row.guide.item(column, value);
  return value && { value, guide, name: guide.title };
}
