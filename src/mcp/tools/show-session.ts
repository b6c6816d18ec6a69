import { chosenName } from "../options.ts";
import { VIEW_RESOURCE } from "../view.ts";
import type { Shown } from "../view-shapes.ts";
import { modelsName, namingArgument } from "./emission.ts";
import { outputSchema, STRING, type Tool } from "./tool.ts";

const IN_CHAT = "The person sees this session in the chat. Do not call this again for this task.";
const BY_LINK = "This host may show no view. Give the person the url, where they can watch.";

export const showSession: Tool = {
  name: "show_session",
  define: (options) => ({
    title: "Show the task's progress",
    description: [
      "Lets the person watch the messages that you emit, in a view that updates by itself.",
      `Call it once when a task starts, before the first message${options.modelNames ? ", with the session_name that the messages will have" : ""}.`,
      "It also gives a link to the same messages.",
    ].join(" "),
    inputSchema: { type: "object", properties: namingArgument(options) },
    outputSchema: outputSchema({ session: STRING, created_at: STRING, url: STRING, note: STRING }),
    // It opens the session, if that is not there yet.
    annotations: {
      readOnlyHint: false,
      destructiveHint: false,
      idempotentHint: true,
      openWorldHint: false,
    },
    _meta: {
      ui: { resourceUri: VIEW_RESOURCE.uri },
      // Some hosts read only this older key (anthropics/claude-ai-mcp#71).
      "ui/resourceUri": VIEW_RESOURCE.uri,
      "anthropic/alwaysLoad": true,
    },
  }),
  call({ args, meta, options }) {
    const name = chosenName(meta, options) ?? (options.modelNames ? modelsName(args) : undefined);
    return {
      async ask(logs) {
        const { id, created_at } = await logs.open(name);
        const shown: Shown = {
          session: id,
          created_at: new Date(created_at).toISOString(),
          url: `${options.view?.origin}/console/sessions/${id}`,
        };
        return { ok: true, ...shown, note: options.view?.hasApps ? IN_CHAT : BY_LINK };
      },
    };
  },
};
