import type { Session } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, dateAndTime } from "../../ui/format.ts";
import { Time } from "../../ui/time.tsx";
import { Link, sessionHref } from "../router.tsx";
import { NameIcon, sessionTitle, transportOf } from "./session-name.tsx";

const ACTIVE_MS = 30_000;

export const SessionTable = ({ sessions }: { sessions: Session[] }) => (
  <table class="sessions">
    <thead>
      <tr>
        <th class="col-session">Session</th>
        <th class="col-user">User</th>
        <th class="col-transport">Transport</th>
        <th class="col-messages">Messages</th>
        <th class="col-rejections">Refusals</th>
        <th class="col-started">Started</th>
        <th class="col-activity">Last activity</th>
      </tr>
    </thead>
    <tbody>
      {sessions.map((session) => (
        <SessionRow key={session.id} session={session} />
      ))}
    </tbody>
  </table>
);

function SessionRow({ session }: { session: Session }) {
  const { id, name, client, ended_at, message_count, rejection_count } = session;
  const isRecent = Date.now() - Date.parse(session.last_activity_at) < ACTIVE_MS;
  const isActive = isRecent && message_count + rejection_count > 0;
  const state = ended_at ? "Ended" : isActive ? "Active" : "Idle";
  const transport = transportOf(session);
  return (
    <tr>
      <td class="col-session">
        <span class={`dot ${state.toLowerCase()}`} role="img" aria-label={state} title={state} />
        <div class={name ? "title across named" : "title across"}>
          {name && <NameIcon />}
          <Link class="row-link clip" href={sessionHref(id)}>
            {sessionTitle(session)}
          </Link>
          {name && ended_at && <span class="badge">Ended</span>}
          {name && message_count === 0 && <span class="badge">Empty</span>}
          {session.undelivered && <span class="badge bad">Undelivered</span>}
        </div>
        <p class="muted small clip">
          {name && client && `${printable(client)} · `}
          <code>{id}</code>
        </p>
      </td>
      <td class="col-user clip">{printable(session.user)}</td>
      <td class="col-transport">{transport && <span class="badge">{transport}</span>}</td>
      <td class="col-messages">{count(message_count)}</td>
      <td class="col-rejections">
        {rejection_count > 0 && (
          <Link class="badge bad" href={`${sessionHref(id)}/rejections`}>
            {count(rejection_count)} refused
          </Link>
        )}
      </td>
      <td class="col-started muted">{dateAndTime(session.created_at)}</td>
      <td class="col-activity muted">
        <Time time={session.last_activity_at} />
      </td>
    </tr>
  );
}
