import { InlineJson } from "../../ui/json/json-text.tsx";
import { Time } from "../../ui/time.tsx";
import { SchemaName } from "../parts/schema-name.tsx";
import type { Row } from "./row.ts";

type Props = { row: Row; timeAs(time: string): string; colour: string };

export const RowCells = ({ row, timeAs, colour }: Props) => (
  <>
    <span class="seq">{row.seq}</span>
    <Time time={row.time} as={timeAs} />
    <SchemaName id={row.schema_id} colour={colour} />
    <code class="clip">
      <InlineJson {...row.preview} />
    </code>
  </>
);
