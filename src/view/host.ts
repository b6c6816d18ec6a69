import type { McpUiHostContext, McpUiInitializeResult } from "@modelcontextprotocol/ext-apps";
import type { Failure } from "../echo/errors.ts";
import { VERSION } from "../echo/version.ts";
import type { Shown } from "../mcp/view-shapes.ts";
import { guidesFrom } from "../ui/schema/guides.ts";
import type { Surface } from "../ui/surface.ts";
import { notify, on, request } from "./bridge.ts";

// The view's only way out: the chat program that shows it.

/** How the call of `show_session` that opened this frame came out. */
export type Opening = { shown: Shown } | { problem: string };

interface Result {
  content?: { type: string; text?: string }[];
  structuredContent?: unknown;
  isError?: boolean;
}

const PROTOCOL_VERSION = "2026-01-26";

const page = document.documentElement;
const fonts = document.head.appendChild(document.createElement("style"));
let context: McpUiHostContext = {};
let canOpenLinks = false;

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

/** A change has only what has changed. */
function follow(change: McpUiHostContext): void {
  context = { ...context, ...change };
  const { theme, styles, containerDimensions, safeAreaInsets } = change;
  const { style } = page;
  if (theme) style.colorScheme = theme;
  for (const [name, value] of Object.entries(styles?.variables ?? {})) {
    if (value) style.setProperty(name, value);
  }
  if (styles?.css?.fonts) fonts.textContent = styles.css.fonts;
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
  on<Result>("ui/notifications/tool-result", (result) => onOpening(openingOf(result)));
  on("ui/notifications/tool-cancelled", () => onOpening({ problem: "It was cancelled." }));
  on("ui/notifications/host-context-changed", follow);
  on("ui/resource-teardown", onClosing);
  const { hostCapabilities, hostContext } = await request<McpUiInitializeResult>("ui/initialize", {
    protocolVersion: PROTOCOL_VERSION,
    appInfo: { name: "echo-mcp", version: VERSION },
    appCapabilities: { availableDisplayModes: ["inline"] },
  });
  canOpenLinks = hostCapabilities?.openLinks !== undefined;
  follow(hostContext ?? {});
  notify("ui/notifications/initialized");
  new ResizeObserver(() => {
    const height = Math.ceil(page.getBoundingClientRect().height);
    notify("ui/notifications/size-changed", { width: innerWidth, height });
  }).observe(page);
}

/** Calls one of the server's tools. A refusal is thrown. */
export async function callTool(name: string, args: Record<string, unknown>): Promise<unknown> {
  const result = await request<Result>("tools/call", { name, arguments: args });
  const body = bodyOf(result);
  if (result.isError || Object.keys(body).length === 0) {
    const why = Object(body.error).message ?? result.content?.[0]?.text ?? `${name} failed.`;
    throw new Error(why, { cause: body.error });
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

export const guides = guidesFrom(getSchema);

export const host: NonNullable<Surface["host"]> = {
  canOpenLinks: () => canOpenLinks,
  openLink: (url) =>
    request<Result>("ui/open-link", { url: url.href }).then(
      ({ isError }) => !isError,
      () => false,
    ),
  formatTime(time, options) {
    const { locale, timeZone } = context;
    try {
      return time.toLocaleString(locale, { timeZone, ...options });
    } catch {
      // This browser does not know the host's locale or zone.
      return time.toLocaleString(undefined, options);
    }
  },
};
