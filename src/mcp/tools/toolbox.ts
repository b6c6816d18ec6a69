import type { Catalog } from "../../echo/catalog.ts";
import { clip } from "../../echo/text.ts";
import { failureOf } from "../../platform/server-log.ts";
import { INVALID_PARAMS, type JsonRpcRequest, ProtocolFault } from "../json-rpc.ts";
import type { Options } from "../options.ts";
import { failedResult, type ToolResult } from "../tool-result.ts";
import { echo } from "./echo.ts";
import type { Emission } from "./emission.ts";
import { getSchema } from "./get-schema.ts";
import type { Inquiry } from "./inquiry.ts";
import { listSchemas } from "./list-schemas.ts";
import { readSession } from "./read-session.ts";
import { showSession } from "./show-session.ts";
import type { Tool, ToolCall } from "./tool.ts";
import { typedEcho } from "./typed-echo.ts";

/** The tools of one catalog, as each connection's options show them. */
export class Toolbox {
  readonly #three: Tool[];
  readonly #typed: { id: string; tool: Tool }[];

  constructor(catalog: Catalog) {
    this.#three = [listSchemas(catalog), getSchema(catalog), echo(catalog)];
    this.#typed = catalog.named.flatMap((schema) =>
      schema.tool ? { id: schema.id, tool: typedEcho(catalog, schema, schema.tool) } : [],
    );
  }

  list(options: Options) {
    return {
      tools: this.#offered(options).map(({ name, define }) => ({ name, ...define(options) })),
    };
  }

  /**
   * Every transport's `tools/call` comes here, and gets its result, a message to log or an inquiry.
   * Only an unknown tool is a protocol error.
   */
  call(
    { id, params }: JsonRpcRequest,
    options: Options,
    argumentText: ToolCall["argumentText"],
  ): ToolResult | Emission | Inquiry {
    const tools = this.#offered(options);
    const tool = tools.find(({ name }) => name === params?.name);
    if (!tool) {
      const given = typeof params?.name === "string" ? ` '${clip(params.name, 100)}'` : "";
      const names = clip(tools.map(({ name }) => name).join(", "), 2000);
      const message = `Unknown tool${given}. params.name must be one of ${names}.`;
      throw new ProtocolFault(INVALID_PARAMS, message, { id, status: 200 });
    }
    try {
      return tool.call({ args: params?.arguments, meta: params?._meta, options, argumentText });
    } catch (error) {
      return failedResult(failureOf(error));
    }
  }

  #offered({ typed, view }: Options): Tool[] {
    if (!typed && !view) return this.#three;
    const chosen = this.#typed.filter(({ id }) => typed === "all" || typed?.includes(id));
    return [
      ...this.#three,
      ...chosen.map(({ tool }) => tool),
      // Some hosts show views without declaring that they do.
      ...(view ? [showSession, readSession] : []),
    ];
  }
}
