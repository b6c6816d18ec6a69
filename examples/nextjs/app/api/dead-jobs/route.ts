import { endDeadJobs } from "@/lib/dead-jobs";

export async function GET(request: Request) {
  const secret = process.env.CRON_SECRET;
  if (!secret || request.headers.get("Authorization") !== `Bearer ${secret}`) {
    return new Response(null, { status: 401 });
  }
  await endDeadJobs();
  return new Response(null, { status: 204 });
}
