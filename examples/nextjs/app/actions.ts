"use server";

import { refresh } from "next/cache";
import { redirect } from "next/navigation";
import { endIfDead } from "@/lib/dead-jobs";
import { echo, ownJob, userPrefix } from "@/lib/echo";
import { startRun } from "@/lib/runs";

export async function startJob(form: FormData) {
  const name = (await userPrefix()) + crypto.randomUUID();
  redirect(`/jobs/${await startRun(name, form.has("fail"))}`);
}

export async function getReadToken(id: string) {
  const job = await ownJob(id);
  return (await echo.createReadToken(job.id)).token;
}

export async function retryJob(id: string) {
  const job = await ownJob(id);
  if (job.ended_at) await startRun(job.name);
  refresh();
}

export async function checkJob(id: string) {
  await endIfDead(await ownJob(id));
}
