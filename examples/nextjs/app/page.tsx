import { EchoError } from "echo-mcp-client";
import Link from "next/link";
import { redirect } from "next/navigation";
import { echo, ifDown, userPrefix } from "@/lib/echo";
import { ActionForm } from "./action-form";
import { startJob } from "./actions";

export default async function Jobs(props: { searchParams: Promise<{ cursor?: string }> }) {
  const { cursor } = await props.searchParams;
  const query = { name_prefix: await userPrefix(), order: "created", limit: 20, cursor } as const;
  const list = await echo.listSessions(query).catch((error) => {
    if (cursor && error instanceof EchoError && error.status === 400) redirect("/");
    return ifDown(error);
  });
  return (
    <main>
      <h1>Your jobs</h1>
      <ActionForm action={startJob} button="Start a job">
        <input type="hidden" name="job" value={crypto.randomUUID()} />
        <label>
          <input type="checkbox" name="fail" /> Make it fail
        </label>
      </ActionForm>
      <ul>
        {list?.sessions.map(({ id, created_at, state, headline }) => (
          <li key={id}>
            <Link href={`/jobs/${id}`}>{created_at}</Link> <b>{state}</b>: {headline}
          </li>
        ))}
      </ul>
      {list?.uncounted !== 0 && <p>Some jobs cannot be listed just now. Reload to try again.</p>}
      {list?.next_cursor && <Link href={{ query: { cursor: list.next_cursor } }}>Older jobs</Link>}
    </main>
  );
}
