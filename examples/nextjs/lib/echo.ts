import "server-only";
import { createClient, EchoError } from "echo-mcp-client";
import { notFound } from "next/navigation";
import type { EchoPayloads } from "./echo-types";

const { ECHO_URL, ECHO_KEY } = process.env;
if (!ECHO_URL || !ECHO_KEY) throw new Error("Set ECHO_URL and ECHO_KEY in .env.local.");

export const echo = createClient<EchoPayloads>({ url: ECHO_URL, token: ECHO_KEY });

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
