import "server-only";
import { createClient, EchoError, type PayloadOf, retrying, type SchemaId } from "echo-mcp-client";
import { notFound } from "next/navigation";
import type { EchoPayloads } from "./echo-types";

const { ECHO_URL, ECHO_KEY } = process.env;
if (!ECHO_URL || !ECHO_KEY) throw new Error("Set ECHO_URL and ECHO_KEY in .env.local.");

export const echo = createClient<EchoPayloads>({ url: ECHO_URL, token: ECHO_KEY });

/** Sends a message, waiting out any outage. The key keeps a repeat from being logged twice. */
export function report<Id extends SchemaId<EchoPayloads>>(
  session_name: string,
  schemaId: Id,
  payload: PayloadOf<EchoPayloads, Id>,
  idempotencyKey: string = crypto.randomUUID(),
) {
  return retrying(() => echo.send(schemaId, payload, { session_name, idempotencyKey }));
}

/** For `catch`: gives `undefined` if Echo MCP is down, and throws any other error. */
export function ifDown(error: unknown): undefined {
  if (!(error instanceof EchoError && error.retryable)) throw error;
}

/** How the names of the signed-in user's jobs start. */
export async function userPrefix() {
  const userId = "demo"; // Take this from your own sign-in.
  return `jobs/${encodeURIComponent(userId)}/`;
}

/** The signed-in user's job. Anyone else's is a 404. */
export async function ownJob(id: string) {
  const prefix = await userPrefix();
  const job = await echo.getSession(id).catch((error) => {
    if (error instanceof EchoError && error.code === "NOT_FOUND") notFound();
    throw error;
  });
  if (!job.name?.startsWith(prefix)) notFound();
  return { ...job, name: job.name };
}
