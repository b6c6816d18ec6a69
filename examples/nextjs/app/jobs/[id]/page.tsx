import Link from "next/link";
import { echo, ifDown, ownJob } from "@/lib/echo";
import { Progress } from "./progress";

export default async function JobPage({ params }: { params: Promise<{ id: string }> }) {
  const { id } = await params;
  // The page holds nothing of the job, and `getReadToken` checks its owner again.
  await ownJob(id).catch(ifDown);
  return (
    <main>
      <h1>Your job</h1>
      <Progress url={echo.url} id={id} />
      <Link href="/">All jobs</Link>
    </main>
  );
}
