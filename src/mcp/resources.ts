import { shortText } from "../echo/given.ts";
import { catalog } from "../platform/catalog.ts";
import { failureOf } from "../platform/server-log.ts";
import { INTERNAL_ERROR, INVALID_PARAMS, type JsonRpcRequest, ProtocolFault } from "./json-rpc.ts";
import { chosenName, type Options } from "./options.ts";
import { DAILY_LOG } from "./server-info.ts";
import { DEPRECATED } from "./tools/tool.ts";
import { VIEW_RESOURCE } from "./view.ts";

const latest = {
  uri: "echo://messages/latest",
  name: "latest-messages",
  title: "Your latest messages",
  description: "What you have emitted in this session: up to the last 50 messages, oldest first.",
  mimeType: "application/json",
};

const schemas = catalog.named.map(({ id, description, source, deprecated }) => ({
  listed: {
    uri: `echo://schemas/${encodeURIComponent(id.toWellFormed())}`,
    name: id,
    description: deprecated ? `${DEPRECATED} ${description ?? ""}`.trim() : description,
    mimeType: "application/schema+json",
  },
  source,
}));

const daily = {
  ...latest,
  title: "The latest messages",
  description: `Up to the last 50 messages of this session, oldest first. ${DAILY_LOG}`,
};

/** `isDaily` is whether a message with no name goes to a log for the day. */
export const resourceList = ({ view }: Options, isDaily = false) => ({
  resources: [
    isDaily ? daily : latest,
    ...schemas.map(({ listed }) => listed),
    ...(view ? [VIEW_RESOURCE] : []),
  ],
});

/** The latest messages of a day's log, with a warning for a model that would take them as its own. */
export const notedAsDaily = (messagesJson: string) =>
  `{"note":${JSON.stringify(DAILY_LOG)},${messagesJson.slice(1)}`;

export const NO_SUCH_RESOURCE = "There is no such resource. resources/list gives their URIs.";

/** A ReadResourceResult. */
export type Resource = {
  contents: { uri: string; mimeType: string; text: string; _meta?: Record<string, unknown> }[];
};

/** Nothing for an unknown URI: the protocol's revisions give that different codes. */
export function readSchemaResource(uri: string): Resource | undefined {
  const schema = schemas.find(({ listed }) => listed.uri === uri);
  return schema && { contents: [{ uri, mimeType: schema.listed.mimeType, text: schema.source }] };
}

export function asksForLatest({ method, params }: JsonRpcRequest): boolean {
  return method === "resources/read" && String(params?.uri).split("?")[0] === latest.uri;
}

/** Answers a request that `asksForLatest`. `read` gets the session's name, if it has one. */
export async function readLatest(
  { params }: JsonRpcRequest,
  options: Options,
  read: (sessionName: string | undefined) => Promise<string>,
): Promise<Resource> {
  const uri = String(params?.uri);
  // A resource has no arguments, so a model that names its sessions says which in the URI.
  const inUri = new URLSearchParams(uri.slice(latest.uri.length)).get("session_name") || undefined;
  try {
    const name = chosenName(params?._meta, options) ?? shortText(inUri, "session_name");
    return { contents: [{ uri, mimeType: latest.mimeType, text: await read(name) }] };
  } catch (error) {
    const { code, message } = failureOf(error);
    throw new ProtocolFault(code === "INTERNAL_ERROR" ? INTERNAL_ERROR : INVALID_PARAMS, message);
  }
}
