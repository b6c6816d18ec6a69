import { styleText } from "node:util";
import type { EchoClient, Message } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { type StatusRule, statusOf, statusRuleOf } from "../../../echo/status.ts";
import { clip } from "../../../echo/text.ts";
import { persistently } from "../patience.ts";

/** Gives a function that prints a message's stage, if its schema says that it has one. */
export function stagePrinter(echo: EchoClient, id: string, signal: AbortSignal) {
  const rules = new Map<string, StatusRule | undefined>();
  return async ({ schema_id, payload_text, time }: Message) => {
    if (!rules.has(schema_id)) {
      const used = await persistently(
        () => echo.getSessionSchemas(id, { signal }),
        signal,
        Infinity,
      );
      const { schema } = used.find((one) => one.schema_id === schema_id) ?? {};
      rules.set(schema_id, statusRuleOf(schema_id, schema));
    }
    const { stage } = statusOf(rules.get(schema_id), payload_text);
    if (!stage) return;
    const when = styleText("dim", time, { stream: process.stderr });
    console.error(`${when}  ${(stage.state ?? "").padEnd(7)}  ${printable(clip(stage.name, 200))}`);
  };
}
