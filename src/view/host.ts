import {
  App,
  applyDocumentTheme,
  applyHostFonts,
  applyHostStyleVariables,
  type McpUiHostContext,
} from "@modelcontextprotocol/ext-apps";
import type { Failure } from "../echo/errors.ts";
import { VERSION } from "../echo/version.ts";
import type { Shown } from "../mcp/view-shapes.ts";
import { guidesFrom } from "../ui/schema/guides.ts";
import type { Surface } from "../ui/surface.ts";

// The view's only way out: the chat program that shows it.

/** How the call of `show_session` that opened this frame came out. */
export type Opening = { shown: Shown } | { problem: string };

interface Result {
  content?: { type: string; text?: string }[];
  structuredContent?: unknown;
}

const CALL_TIMEOUT_MS = 30_000;

const app = new App({ name: "echo-mcp", version: VERSION }, { availableDisplayModes: ["inline"] });

/** Claude Desktop is reported to pass on only the text (anthropics/claude-ai-mcp#563). */
function bodyOf({ structuredContent, content = [] }: Result): Record<string, unknown> {
  if (structuredContent) return Object(structuredContent);
  for (const { text = "" } of content) {
    try {
      return Object(JSON.parse(text));
    } catch {
      // A host may add a block of its own.
    }
  }
  return {};
}

function openingOf(result: Result): Opening {
  const { session, created_at, url, error } = bodyOf(result);
  if (typeof session === "string" && typeof created_at === "string" && typeof url === "string") {
    return { shown: { session, created_at, url } };
  }
  const why = (error as Failure | undefined)?.message ?? "This app did not say which task to show.";
  return { problem: why };
}

function follow({ theme, styles, containerDimensions, safeAreaInsets }: McpUiHostContext): void {
  const { style } = document.documentElement;
  if (theme) applyDocumentTheme(theme);
  if (styles?.variables) applyHostStyleVariables(styles.variables);
  if (styles?.css?.fonts) applyHostFonts(styles.css.fonts);
  if (containerDimensions) {
    const { height, maxHeight = height }: Record<string, number | undefined> = containerDimensions;
    style.setProperty("--most-height", maxHeight ? `${maxHeight}px` : "none");
  }
  if (safeAreaInsets) {
    const { top, right, bottom, left } = safeAreaInsets;
    style.setProperty("--insets", `${top}px ${right}px ${bottom}px ${left}px`);
  }
}

interface Listeners {
  onOpening(opening: Opening): void;
  onClosing(): void;
}

export async function connect({ onOpening, onClosing }: Listeners): Promise<void> {
  app.addEventListener("toolresult", (result) => onOpening(openingOf(result)));
  app.addEventListener("toolcancelled", () => onOpening({ problem: "It was cancelled." }));
  app.addEventListener("hostcontextchanged", follow);
  app.onteardown = () => {
    onClosing();
    return {};
  };
  await app.connect();
  follow(app.getHostContext() ?? {});
}

/** Calls one of the server's tools. A refusal is thrown. */
export async function callTool(name: string, args: Record<string, unknown>): Promise<unknown> {
  const result = await app.callServerTool({ name, arguments: args }, { timeout: CALL_TIMEOUT_MS });
  const body = bodyOf(result);
  if (result.isError || Object.keys(body).length === 0) {
    throw new Error(`${name} failed`, { cause: body.error });
  }
  return body;
}

async function getSchema(schema_id: string): Promise<unknown> {
  try {
    return Object(await callTool("get_schema", { schema_id })).schema;
  } catch (error) {
    // A log outlives its schemas.
    if (Object(Object(error).cause).code !== "SCHEMA_NOT_FOUND") throw error;
    return null;
  }
}

export const chat: Surface = {
  guides: guidesFrom(getSchema),
  canOpenLinks: () => app.getHostCapabilities()?.openLinks !== undefined,
  openLink: (url) =>
    app.openLink({ url: url.href }).then(
      ({ isError }) => !isError,
      () => false,
    ),
  formatTime(time, options) {
    const { locale, timeZone } = app.getHostContext() ?? {};
    try {
      return time.toLocaleString(locale, { timeZone, ...options });
    } catch {
      // This browser does not know the host's locale or zone.
      return time.toLocaleString(undefined, options);
    }
  },
};
