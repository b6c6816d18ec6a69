import Link from "next/link";
import { echo, userPrefix } from "@/lib/echo";
import { startJob } from "./actions";

export default async function Jobs({
  searchParams,
}: {
  searchParams: Promise<{ cursor?: string }>;
}) {
  const { sessions, next_cursor, uncounted } = await echo.listSessions({
    name_prefix: await userPrefix(),
    order: "created",
    limit: 20,
    cursor: (await searchParams).cursor,
  });
  return (
    <main>
      <h1>Your jobs</h1>
      <form action={startJob}>
        <button type="submit">Start a job</button>{" "}
        <label>
          <input type="checkbox" name="fail" /> Make it fail
        </label>
      </form>
      <ul>
        {sessions.map(({ id, created_at, ended_at }) => (
          <li key={id}>
            <Link href={`/jobs/${id}`}>{created_at}</Link> {ended_at ? "ended" : "running"}
          </li>
        ))}
      </ul>
      {uncounted ? <p>Some jobs may be missing. Reload to try again.</p> : null}
      {next_cursor && <Link href={{ query: { cursor: next_cursor } }}>Older jobs</Link>}
    </main>
  );
}
