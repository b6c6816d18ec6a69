import * as z from "zod";
import type { Env } from "../platform/env.ts";
import { callService } from "../platform/retry.ts";
import { failureOf } from "../platform/server-log.ts";
import { INTERNAL_ERROR, type JsonRpcRequest, ProtocolFault } from "./json-rpc.ts";
import type { Options } from "./options.ts";
import type { Resource } from "./resources.ts";

// The view as a resource of MCP Apps.

const EXTENSION = "io.modelcontextprotocol/ui";
const MEDIA_TYPE = "text/html;profile=mcp-app";

export const VIEW_RESOURCE = {
  uri: "ui://echo/session",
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
  view !== undefined && method === "resources/read" && params?.uri === VIEW_RESOURCE.uri;

/** The page is a static asset beside the console's, so that none of it is in the Worker's script. */
export async function readView(env: Env): Promise<Resource> {
  const { uri, mimeType, _meta } = VIEW_RESOURCE;
  try {
    const text = await callService(async () => {
      const asset = await env.ASSETS.fetch("https://assets/view.html");
      if (!asset.ok) throw new Error(`Reading the asset view.html failed: ${asset.status}`);
      return asset.text();
    });
    return { contents: [{ uri, mimeType, text, _meta }] };
  } catch (error) {
    throw new ProtocolFault(INTERNAL_ERROR, failureOf(error).message);
  }
}
