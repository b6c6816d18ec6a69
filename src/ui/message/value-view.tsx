import { useContext, useState } from "preact/hooks";
import { type Group, isScalar, type List, type Value } from "../json/value.ts";
import { Surface, scaleOf } from "../surface.ts";
import { More, useFirst } from "./more.tsx";
import { type Field, fieldOf, partsOf } from "./parts.ts";
import { None, ScalarView } from "./scalar-view.tsx";
import { columnsOf, TableView } from "./table-view.tsx";
import { Text } from "./text.tsx";
import type { Drawing } from "./use-drawing.ts";

// However large a payload is, only so much of it is on the page until the person asks for more.
const FIRST = { items: 8, fields: 14, depth: 7, room: 100 };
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
function useBelow({ depth, room }: Level, values: Value[], first: number): Level {
  // What the person has asked for takes no room from what was there.
  const unasked = values.slice(0, first * scaleOf(useContext(Surface)) + 1);
  const sharers = unasked.filter((one) => !isScalar(one)).length;
  return { depth: depth + 1, room: room / Math.max(1, sharers) };
}

type Props<Kind extends Value = Value> = Drawing<Kind> & {
  level?: Level;
  /** The name of the field that it is in. */
  under?: string;
};

const sizeOf = (value: List | Group) =>
  value.kind === "list" ? value.items.length : value.members.size;

/** Draws any value from what its schema says, and from its shape where that says nothing. */
export function ValueView({ value, guide, level = TOP, under }: Props) {
  const [isOpened, setOpened] = useState(false);
  const scale = scaleOf(useContext(Surface));
  if (isScalar(value)) return <ScalarView value={value} guide={guide} />;
  if (sizeOf(value) === 0) return <None />;
  if ((level.depth >= FIRST.depth || level.room * scale < 1) && !isOpened) {
    return <More onClick={() => setOpened(true)}>Show details</More>;
  }
  const own = { guide, under, level: isOpened ? TOP : level };
  if (value.kind === "group") return <GroupView value={value} {...own} />;
  const columns = columnsOf(value);
  if (columns) return <TableView value={value} guide={guide} columns={columns} />;
  return <ListView value={value} {...own} />;
}

function GroupView({ value, guide, level = TOP, under }: Props<Group>) {
  const { heading, id, state, lead, rest } = partsOf({ value, guide });
  const [members, more] = useFirst(rest, FIRST.fields);
  const fields = members.map(([key, member]) => fieldOf({ value, guide }, key, member));
  const values = fields.map((field) => field.value);
  const inner = useBelow(level, values, FIRST.fields);
  return (
    <div class="group stack">
      {(heading || state) && (
        <p class="heading across wrap">
          {heading && (
            <b>
              <ScalarView value={heading.value} guide={heading.guide} />
            </b>
          )}
          {id && (
            <span class="id muted" title={id.name}>
              <Text text={id.value.text} />
            </span>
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
        <dl class="members">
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
  const { name, value, guide, isDeclared } = field;
  const isBlock = !isScalar(value) && sizeOf(value) > 0 && !isShortList(value);
  // In a tree, such as sections with sections, the indent says it.
  const isRepeated = isBlock && isDeclared && name === under;
  return (
    <div class={isBlock ? "field block" : "field"}>
      <dt class="muted" title={guide.description} hidden={isRepeated}>
        <Text text={name} />
      </dt>
      <dd>
        <ValueView value={value} guide={guide} level={level} under={name} />
      </dd>
    </div>
  );
}

function ListView({ value, guide, level = TOP, under }: Props<List>) {
  const [items, more] = useFirst(value.items, FIRST.items);
  const inner = useBelow(level, items, FIRST.items);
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
