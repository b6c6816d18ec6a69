import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { count } from "../format.ts";
import { type Group, isScalar, type List, memberOf, type Value } from "../json/value.ts";
import { More } from "./more.tsx";
import { columnsOf, type Field, fieldOf, partsOf } from "./parts.ts";
import { None, ScalarView } from "./scalar-view.tsx";
import type { Drawing } from "./use-drawing.ts";

// However large a payload is, only so much of it is on the page until the person asks for more.
const FIRST = { items: 8, fields: 14, depth: 7, room: 100 };
const STEP = 100;
/** Values up to this long stand side by side. */
const SHORT = 24;

/** Where a value stands below the top, or below the last one that the person opened. */
interface Level {
  depth: number;
  /** How many lists and objects it may have open side by side. */
  room: number;
}

const TOP: Level = { depth: 0, room: FIRST.room };

/** The level of each of `values`, which share their parent's room. */
const below = ({ depth, room }: Level, values: Value[], first: number): Level => ({
  depth: depth + 1,
  // What the person has asked for takes no room from what was there.
  room: room / Math.max(1, values.slice(0, first + 1).filter((one) => !isScalar(one)).length),
});

type Props<Kind extends Value = Value> = Drawing<Kind> & {
  level?: Level;
  /** The name of the field that it is in. */
  under?: string;
};

const sizeOf = (value: List | Group) =>
  value.kind === "list" ? value.items.length : value.members.size;

/** The first of `all`, and a button for the next ones. */
function useFirst<T>(all: T[], first: number): [T[], ComponentChildren] {
  const [limit, setLimit] = useState(first);
  // A button takes as much room as one more would.
  if (all.length <= limit + 1) return [all, undefined];
  const left = all.length - limit;
  const more = (
    <More onClick={() => setLimit(limit + STEP)}>
      {left > STEP + 1 ? `Show ${STEP} more of ${count(left)}` : `Show ${left} more`}
    </More>
  );
  return [all.slice(0, limit), more];
}

/** Draws any value from what its schema says, and from its shape where that says nothing. */
export function ValueView({ value, guide, level = TOP, under }: Props) {
  const [isOpened, setOpened] = useState(false);
  if (isScalar(value)) return <ScalarView value={value} guide={guide} />;
  if (sizeOf(value) === 0) return <None />;
  if ((level.depth >= FIRST.depth || level.room < 1) && !isOpened) {
    return <More onClick={() => setOpened(true)}>Show details</More>;
  }
  const own = { guide, under, level: isOpened ? TOP : level };
  if (value.kind === "group") return <GroupView value={value} {...own} />;
  const columns = columnsOf(value);
  if (columns) return <Table value={value} columns={columns} {...own} />;
  return <ListView value={value} {...own} />;
}

function GroupView({ value, guide, level = TOP, under }: Props<Group>) {
  const { heading, state, lead, rest } = partsOf({ value, guide });
  const [members, more] = useFirst(rest, FIRST.fields);
  const fields = members.map(([key, member]) => fieldOf({ value, guide }, key, member));
  const values = fields.map((field) => field.value);
  const inner = below(level, values, FIRST.fields);
  return (
    <div class="group stack">
      {(heading || state) && (
        <p class="heading across wrap">
          {heading && (
            <b>
              <ScalarView value={heading.value} guide={heading.guide} />
            </b>
          )}
          {state && <ScalarView value={state.value} guide={state.guide} />}
        </p>
      )}
      {lead && (
        <p class="lead">
          <ScalarView value={lead.value} guide={lead.guide} />
        </p>
      )}
      {fields.length > 0 && (
        <dl class="fields">
          {fields.map((field) => (
            <FieldView key={field.key} field={field} level={inner} under={under} />
          ))}
        </dl>
      )}
      {more}
    </div>
  );
}

const isShortList = (value: Value) =>
  value.kind === "list" && value.items.every((item) => isScalar(item) && item.text.length <= SHORT);

function FieldView({ field, level, under }: Pick<Props, "level" | "under"> & { field: Field }) {
  const { name, value, guide } = field;
  const isBlock = !isScalar(value) && sizeOf(value) > 0 && !isShortList(value);
  // In a tree, such as sections with sections, the indent says it.
  const isRepeated = isBlock && name === under;
  return (
    <div class={isBlock ? "field block" : "field"}>
      <dt class="muted" title={guide.description} hidden={isRepeated}>
        {name}
      </dt>
      <dd>
        <ValueView value={value} guide={guide} level={level} under={name} />
      </dd>
    </div>
  );
}

function ListView({ value, guide, level = TOP, under }: Props<List>) {
  const [items, more] = useFirst(value.items, FIRST.items);
  const inner = below(level, items, FIRST.items);
  const shape = isShortList(value) ? "short" : items.every(isScalar) ? "bullets" : "records stack";
  return (
    <>
      <ul class={shape}>
        {items.map((item, at) => (
          <li key={at}>
            <ValueView value={item} guide={guide.item(at, item)} level={inner} under={under} />
          </li>
        ))}
      </ul>
      {more}
    </>
  );
}

function Table({ value, guide, columns }: Props<List> & { columns: string[] }) {
  const [items, more] = useFirst(value.items, FIRST.items);
  /** With no row, the first that has the key. */
  function cellAt(key: string, row = value.items.findIndex((item) => memberOf(item, key))) {
    const item = value.items[row];
    const cell = memberOf(item, key);
    return item && cell && fieldOf({ value: item, guide: guide.item(row, item) }, key, cell);
  }
  const heads = columns.map((key) => cellAt(key));
  const alignment = (at: number) => (heads[at]?.value.kind === "number" ? "number" : undefined);
  return (
    <>
      <table class={columns.length > 3 ? "wide" : undefined}>
        <thead>
          <tr>
            {heads.map((head, at) => (
              <th key={at} scope="col" class={alignment(at)} title={head?.guide.description}>
                {head?.name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map((_, row) => (
            <tr key={row}>
              {columns.map((key, at) => {
                const cell = cellAt(key, row);
                return (
                  <td key={key} class={alignment(at)} data-name={cell?.name}>
                    {cell && <ValueView value={cell.value} guide={cell.guide} />}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
      {more}
    </>
  );
}
