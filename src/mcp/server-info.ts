import { STATUS_KEYWORD } from "../echo/status.ts";
import { VERSION } from "../echo/version.ts";
import { catalog, statusRuleFor } from "../platform/catalog.ts";
import type { Options } from "./options.ts";
import { IF_NOT_APPROVED } from "./tools/emission.ts";
import { VIEW_CAPABILITIES } from "./view.ts";

export const SERVER_INFO = { name: "echo-mcp", title: "Echo MCP", version: VERSION };

// Nothing here changes while the server runs, so there is no `listChanged`.
export const capabilitiesFor = ({ view }: Options) => ({
  tools: {},
  resources: {},
  ...(view && VIEW_CAPABILITIES),
});

/** It allows for a name, since a cache may pass it to a caller who has one in a header. */
export const DAILY_LOG =
  "Without a session name, all of today's runs share one log, so it may hold messages that are not yours.";

const PURPOSE =
  "Report progress and results here, as messages that programs read: when a stage starts or ends, when you have a plan, and when the task ends.";

const THREE_STEPS =
  "Call list_schemas once, get_schema before you first use an id, then echo with that id and a payload.";

const ONE_STEP = "Call the echo_ tool that fits. If none does, use list_schemas and echo.";

const NAMING =
  "Use one session_name for each task: the one that you were given, or else a new one that no other run will have, made of topic, date, time and four random characters, like invoice-audit-20310304-0915-k7q2.";

/** A model reads this in every conversation, so only a few ids are spelt out. */
const MOST_NAMED = 8;

/** Nothing ends a chat's session, so only an outcome tells that its task is over. */
function finishing(): string[] {
  const ids = catalog.named.flatMap(({ id, deprecated }) =>
    statusRuleFor(id)?.outcome && !deprecated ? JSON.stringify(id) : [],
  );
  if (ids.length === 0) return [];
  const which =
    ids.length > MOST_NAMED ? `a schema whose ${STATUS_KEYWORD} has an outcome` : ids.join(" or ");
  return [
    `Finish each task, also one that failed, with a message that says how it ended: use ${which}. Until then the task is shown as unfinished.`,
  ];
}

const SHOWING = "When a task starts, call show_session once.";

/**
 * Codex shows only the first line, and Mastra 512 characters, so that line is short and stands alone.
 * `isDaily` is whether a message with no name goes to a log for the day.
 */
export function instructionsFor({ typed, modelNames, view }: Options, isDaily = false): string {
  const query = modelNames ? "?session_name=NAME" : "";
  return [
    [PURPOSE, view && SHOWING, typed ? ONE_STEP : THREE_STEPS, modelNames && NAMING]
      .filter(Boolean)
      .join(" "),
    ...finishing(),
    'A refusal has "ok": false. Do what error.message and each entry of error.details say, then call again. A refused message is not logged, unless the error says that it may have been.',
    ...(catalog.named.some(({ confirm }) => confirm) ? [IF_NOT_APPROVED] : []),
    "Messages only append. To correct one, send a new message.",
    `If you have lost track of what you sent, read the resource echo://messages/latest${query}.`,
    ...(isDaily ? [DAILY_LOG] : []),
  ].join("\n");
}
