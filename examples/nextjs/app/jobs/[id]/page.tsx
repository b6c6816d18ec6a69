import Link from "next/link";
import { echo, ownJob } from "@/lib/echo";
import { countBeforeLatestRun } from "@/lib/runs";
import { Progress } from "./progress";

export default async function JobPage({ params }: { params: Promise<{ id: string }> }) {
  const job = await ownJob((await params).id);
  return (
    <main>
      <h1>Your job</h1>
      <Progress url={echo.url} session={job.id} after={await countBeforeLatestRun(job)} />
      <Link href="/">All jobs</Link>
    </main>
  );
}
