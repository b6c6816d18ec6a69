import { env } from "cloudflare:workers";
import schemas from "echo-mcp/catalog";
import { Catalog } from "../echo/catalog.ts";
import { STATUS_KEYWORD, type StatusRule, statusRuleOf } from "../echo/status.ts";
import { hasSchemaless, type RawSettings } from "./settings.ts";

export const catalog = new Catalog(schemas, () => hasSchemaless(env as RawSettings));

const rules = new Map<string, StatusRule | undefined>();

/** A schema's `x-echo-status`, read from its text when it is first needed. */
export function statusRuleFor(schemaId: string): StatusRule | undefined {
  const source = catalog.find(schemaId)?.source;
  if (source !== undefined && !rules.has(schemaId)) {
    rules.set(
      schemaId,
      statusRuleOf(schemaId, source.includes(STATUS_KEYWORD) && JSON.parse(source)),
    );
  }
  return rules.get(schemaId);
}
