"use server";

import { retrying } from "echo-mcp-client";
import { revalidatePath } from "next/cache";
import { redirect } from "next/navigation";
import { canRetry } from "@/lib/can-retry";
import { echo, ifDown, ownJob, userPrefix } from "@/lib/echo";
import { startRun } from "@/lib/runs";

const DOWN = "Echo MCP is not answering. Try again in a moment.";

export async function startJob(_: unknown, form: FormData) {
  // The form names its job, so a form that is sent twice starts only one.
  const name = (await userPrefix()) + form.get("job");
  const id = await startRun(name, form.has("fail")).catch(ifDown);
  if (!id) return DOWN;
  revalidatePath("/"); // Or else Back would bring the used form back.
  redirect(`/jobs/${id}`);
}

export async function getReadToken(id: string) {
  const { token } = await retrying(async () => echo.createReadToken((await ownJob(id)).id));
  return token;
}

export async function retryJob(id: string) {
  try {
    const job = await ownJob(id);
    if (canRetry(job)) await startRun(job.name, false, job);
  } catch (error) {
    return ifDown(error) ?? DOWN;
  }
}
