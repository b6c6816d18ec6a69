import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import type { Transport } from "../contract/transport.ts";
import { Refusal } from "../echo/errors.ts";
import { digest } from "./digest.ts";
import { namedRpcObject, RPC_PREFIX } from "./rpc-names.ts";

// A session id is a letter for its transport, a body, and a checksum, so that a mistyped or
// guessed id is refused before any object is woken. The checksum is no secret and gives no rights.
// Ids are stored: never change how they are made.

const LETTERS = { "streamable-http": "h", sse: "s", "stateless-http": "n", rpc: "r" } as const;
const TRANSPORT_OF = new Map(Object.entries(LETTERS).map(([name, letter]) => [letter, name]));
const CHECK_LENGTH = 7;
const SHAPE = /^[\w-]{9,1024}$/;

export interface Address {
  id: string;
  /** As the id's letter says. Every HTTP transport feeds the names of `stateless-http`. */
  transport: Transport;
  /** The Durable Object's name, in the form that McpAgent expects. */
  objectName: string;
}

export const newAddress = (transport: "streamable-http" | "sse"): Address =>
  address(transport, randomBytes(16).toString("hex"));

/** The same `parts` always give the same session. */
export const derivedAddress = (parts: (string | null)[]): Address =>
  address("stateless-http", digest(JSON.stringify(parts)).slice(0, 32));

/** An RPC caller's user is only what it says, so its names are apart from everyone else's. */
export const namedAddress = (user: string, name: string, transport: Transport): Address =>
  transport === "rpc"
    ? rpcAddress(namedRpcObject(digest(JSON.stringify([user, name]))))
    : derivedAddress([user, name]);

/** The same for an unknown session as for another user's. */
export const notFound = () => new Refusal("NOT_FOUND", "There is no such session.");

export function parseId(id: string): Address | undefined {
  const transport = TRANSPORT_OF.get(id[0] as "h") as keyof typeof LETTERS | undefined;
  if (!transport || !SHAPE.test(id)) return undefined;
  const found = address(transport, id.slice(1, -CHECK_LENGTH));
  return found.id === id ? found : undefined;
}

export function addressOfObject(objectName: string): Address | undefined {
  if (!objectName.startsWith(RPC_PREFIX)) {
    const found = parseId(objectName.slice(objectName.indexOf(":") + 1));
    return found?.objectName === objectName ? found : undefined;
  }
  return rpcAddress(objectName);
}

const rpcAddress = (objectName: string) =>
  address("rpc", Buffer.from(rpcServerName(objectName)).toString("base64url"));

export const rpcServerName = (objectName: string) => objectName.slice(RPC_PREFIX.length);

function address(transport: keyof typeof LETTERS, body: string): Address {
  const head = LETTERS[transport] + body;
  const id = head + checksum(head);
  const objectName =
    transport === "rpc"
      ? RPC_PREFIX + Buffer.from(body, "base64url").toString()
      : `${transport === "sse" ? "sse" : "streamable-http"}:${id}`;
  return { id, transport, objectName };
}

/** FNV-1a. */
export function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x1000193);
  return (hash >>> 0).toString(36).padStart(CHECK_LENGTH, "0");
}
