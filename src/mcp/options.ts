import type { Catalog } from "../echo/catalog.ts";
import { invalid, Refusal } from "../echo/errors.ts";
import { shortText } from "../echo/given.ts";
import { checkedPatience, labelsIn, type Terms } from "../echo/labels.ts";
import { LIMITS } from "../echo/limits.ts";
import { clip } from "../echo/text.ts";
import { META } from "./meta.ts";

export const OPTION_NAMES = [
  "session_name",
  "naming",
  "tools",
  "schemas",
  "result",
  "view",
  "label",
  "silent_after",
];

/** What a connection has asked for. With none, the server is as the first release was. */
export interface Options {
  /** From the header, or else the URL. */
  sessionName?: string;
  /** Whether the model may name its session. */
  modelNames?: boolean;
  /** The schemas that get a typed tool. */
  typed?: "all" | string[];
  /** Whether an accepted echo's result leaves out the payload. */
  receipt?: boolean;
  /** For each session that the connection feeds. */
  terms?: Terms;
  /** With `view=live`: where the console is, and whether the client has MCP Apps. */
  view?: { origin: string; hasApps?: boolean };
}

const bad = (option: string, rule: string) => invalid(`The option ${option} ${rule}.`);

/**
 * The options in a URL's query. Its other parameters are ignored. `origin` is the server's own; a
 * call over RPC has none, and so no view.
 */
export function readOptions(query: URLSearchParams, catalog: Catalog, origin?: string): Options {
  function single(option: string): string | undefined {
    const [value, ...others] = new Set(query.getAll(option));
    if (others.length > 0) throw bad(option, "is given twice");
    return value;
  }
  function isSet(option: string, only: string): boolean {
    const value = single(option);
    if (value !== undefined && value !== only) throw bad(option, `must be ${only}, or be left out`);
    return value === only;
  }
  const sessionName = single("session_name");
  if (sessionName === "" || (sessionName?.length ?? 0) > LIMITS.nameLength) {
    throw bad("session_name", `must have 1 to ${LIMITS.nameLength} characters`);
  }
  const all = isSet("tools", "typed") ? "all" : undefined;
  const typed = query.has("schemas") ? schemaIds(query.getAll("schemas"), catalog) : all;
  const receipt = isSet("result", "receipt");
  const view = isSet("view", "live") && origin ? { origin } : undefined;
  const terms = termsIn(query.getAll("label"), single("silent_after"));
  return { sessionName, modelNames: isSet("naming", "model"), typed, receipt, view, terms };
}

function termsIn(labels: string[], patience: string | undefined): Terms | undefined {
  if (labels.length === 0 && patience === undefined) return undefined;
  const seconds = /^\d+$/.test(patience ?? "") ? Number(patience) : patience;
  const silent_after = seconds === undefined ? undefined : checkedPatience(seconds);
  try {
    return { labels: labelsIn(labels), silent_after };
  } catch (error) {
    throw error instanceof Refusal
      ? bad("label", `is wrong. ${error.message.slice(0, -1)}`)
      : error;
  }
}

function schemaIds(values: string[], { named }: Catalog): string[] {
  const ids = new Set(named.map(({ id }) => id));
  // An id may hold a comma itself. It is then given as a parameter of its own.
  const asked = values.flatMap((value) => (ids.has(value) ? value : value.split(",")));
  return asked.map((given) => {
    const id = ids.has(given) ? given : given.trim();
    if (ids.has(id)) return id;
    const some = [...ids].slice(0, 20).join(", ");
    throw bad("schemas", `must list named schemas, such as ${some}; '${clip(id, 100)}' is none`);
  });
}

/** The name that a program chose for a request, which beats the model's. */
export const chosenName = (meta: Record<string, unknown> | undefined, { sessionName }: Options) =>
  shortText(meta?.[META.sessionName] ?? sessionName, "A session name");
