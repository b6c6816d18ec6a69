import { useContext, useEffect, useMemo, useState } from "preact/hooks";
import type { Message } from "../../client/index.ts";
import { parseValue, type Value } from "../json/value.ts";
import { Guide } from "../schema/guide.ts";
import { Surface } from "../surface.ts";

/** A message is drawn without its schema if that takes longer. */
export const SCHEMA_WAIT_MS = 1000;

/** What is drawn of a message. */
export type Drawn = Pick<Message, "seq" | "time" | "schema_id" | "payload_text"> & {
  confirmed?: boolean;
};

/** A value, and what its schema says of it. */
export interface Drawing<Kind extends Value = Value> {
  value: Kind;
  guide: Guide;
}

/** Nothing for the moment in which the schema is on its way, so that no name changes. */
export function useDrawing({ schema_id, payload_text }: Drawn): Drawing | undefined {
  const { guides } = useContext(Surface);
  const coming = useMemo(() => guides(schema_id), [schema_id, payload_text]);
  const [waited, setWaited] = useState<Guide>();
  useEffect(() => {
    if (coming instanceof Guide) return;
    const timer = setTimeout(() => setWaited((guide) => guide ?? Guide.NONE), SCHEMA_WAIT_MS);
    coming.then(setWaited, () => setWaited(Guide.NONE));
    return () => clearTimeout(timer);
  }, [coming]);
  const root = coming instanceof Guide ? coming : waited;
  const value = useMemo(() => parseValue(payload_text), [payload_text]);
  return useMemo(() => root && { value, guide: root.given(value) }, [value, root]);
}
