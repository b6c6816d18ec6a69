import * as z from "zod";
import { VERSION } from "../echo/version.ts";
import type { Env } from "../platform/env.ts";
import { callService } from "../platform/retry.ts";
import { failureOf } from "../platform/server-log.ts";
import { INTERNAL_ERROR, type JsonRpcRequest, ProtocolFault } from "./json-rpc.ts";
import type { Options } from "./options.ts";
import type { Resource } from "./resources.ts";

// The view as a resource of MCP Apps.

const EXTENSION = "io.modelcontextprotocol/ui";
const MEDIA_TYPE = "text/html;profile=mcp-app";

/** Conversations keep the URI of any release, and the first had no version. */
const ANY_URI = /^ui:\/\/echo\/session(\/[\w.-]{1,40})?$/;

/** Claude is reported to show a view only if the server declares this (anthropics/claude-ai-mcp#729). */
export const VIEW_CAPABILITIES = { extensions: { [EXTENSION]: { mimeTypes: [MEDIA_TYPE] } } };

export const VIEW_RESOURCE = {
  // ChatGPT is reported to keep a view for as long as its URI stays the same.
  uri: `ui://echo/session/${VERSION}`,
  name: "session-view",
  title: "Live view of a session",
  mimeType: MEDIA_TYPE,
  // With no `csp`, a host lets the frame connect nowhere.
  _meta: { ui: { prefersBorder: true } },
};

const declared = z.object({ mimeTypes: z.array(z.unknown()).optional() });

/** Whether a client declares MCP Apps. One that names no media type has only HTML to mean. */
export function canShow(clientCapabilities: unknown): boolean {
  const { data } = declared.safeParse(Object(Object(clientCapabilities).extensions)[EXTENSION]);
  return data !== undefined && (data.mimeTypes?.includes(MEDIA_TYPE) ?? true);
}

export const forHost = (options: Options, hasApps: boolean): Options =>
  options.view ? { ...options, view: { ...options.view, hasApps } } : options;

export const asksForView = ({ method, params }: JsonRpcRequest, { view }: Options): boolean =>
  view !== undefined && method === "resources/read" && ANY_URI.test(String(params?.uri));

/** The page is a static asset beside the console's, so that none of it is in the Worker's script. */
export async function readView(env: Env, { params }: JsonRpcRequest): Promise<Resource> {
  const { mimeType, _meta } = VIEW_RESOURCE;
  try {
    const text = await callService(async () => {
      const asset = await env.ASSETS.fetch("https://assets/view.html");
      if (!asset.ok) throw new Error(`Reading the asset view.html failed: ${asset.status}`);
      return asset.text();
    });
    return { contents: [{ uri: String(params?.uri), mimeType, text, _meta }] };
  } catch (error) {
    throw new ProtocolFault(INTERNAL_ERROR, failureOf(error).message);
  }
}
