import type { Schema } from "@cfworker/json-schema";
import { useEffect, useMemo, useState } from "preact/hooks";
import { SCHEMALESS_ID } from "../../echo/catalog.ts";
import type { ViewMessage } from "../../mcp/view-shapes.ts";
import { callTool } from "../../view/host.ts";
import { parseValue, type Value } from "../json/value.ts";
import { Guide } from "../schema/guide.ts";

type Reader = (payload: Value) => Guide;

/** A message is drawn without its schema if that takes longer. */
const PATIENCE_MS = 1000;

const unguided: Reader = () => Guide.NONE;
const known = new Map<string, Reader>([[SCHEMALESS_ID, unguided]]);
const asked = new Map<string, Promise<Reader>>();

async function fetchReader(schema_id: string): Promise<Reader> {
  try {
    const { schema } = (await callTool("get_schema", { schema_id })) as { schema: Schema | null };
    known.set(schema_id, Guide.reader(schema));
  } catch (error) {
    // A log outlives its schemas. After any other failure, the next message asks again.
    if (Object(Object(error).cause).code === "SCHEMA_NOT_FOUND") known.set(schema_id, unguided);
  }
  asked.delete(schema_id);
  return known.get(schema_id) ?? unguided;
}

/** A value, and what its schema says of it. */
export interface Drawing<Kind extends Value = Value> {
  value: Kind;
  guide: Guide;
}

/** Nothing for the moment in which the schema is on its way, so that labels do not change. */
export function useDrawing({ schema_id, payload_text }: ViewMessage): Drawing | undefined {
  const [waited, setWaited] = useState<{ reader: Reader }>();
  const reader = known.get(schema_id) ?? waited?.reader;
  useEffect(() => {
    if (reader && known.has(schema_id)) return;
    const timer = setTimeout(() => setWaited({ reader: unguided }), PATIENCE_MS);
    const coming = known.get(schema_id) ?? asked.get(schema_id) ?? fetchReader(schema_id);
    if (coming instanceof Promise) asked.set(schema_id, coming);
    void Promise.resolve(coming).then((reader) => {
      clearTimeout(timer);
      setWaited({ reader });
    });
    return () => clearTimeout(timer);
  }, [schema_id, payload_text]);
  const value = useMemo(() => parseValue(payload_text), [payload_text]);
  return useMemo(() => reader && { value, guide: reader(value) }, [value, reader]);
}
