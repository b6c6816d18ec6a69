import type { Catalog } from "../../echo/catalog.ts";
import { clip } from "../../echo/text.ts";
import type { BuiltinSchema } from "../../echo/types.ts";
import { emits, IF_NOT_APPROVED, namingArgument, readEmission } from "./emission.ts";
import { DEPRECATED, type Tool } from "./tool.ts";

/** OpenAI takes a description of up to 1,024 characters. */
const PURPOSE_LENGTH = 700;

/** `echo` for one schema, whose shape the model sees without asking. */
export const typedEcho = (
  catalog: Catalog,
  { id, description, confirm, deprecated }: BuiltinSchema,
  { name, payload }: NonNullable<BuiltinSchema["tool"]>,
): Tool => ({
  name,
  define: (options) => ({
    title: `Emit ${clip(id, 100)}`,
    description: [
      deprecated && DEPRECATED,
      `Emits one '${clip(id, 100)}' message to the program that runs you.`,
      confirm
        ? `A person must approve it. ${IF_NOT_APPROVED}`
        : "If it is refused, mend each entry of error.details and call again.",
      description && `Its purpose: ${clip(description, PURPOSE_LENGTH)}`,
    ]
      .filter(Boolean)
      .join(" "),
    inputSchema: {
      type: "object",
      properties: { payload, ...namingArgument(options) },
      required: ["payload"],
      additionalProperties: false,
    },
    ...emits(options),
  }),
  call: (call) => readEmission(call, catalog, id),
});
