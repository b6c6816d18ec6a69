import type { Session } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, dateAndTime, duration } from "../../ui/format.ts";
import { StateBadge, stateAt, timesAt } from "../../ui/state.tsx";
import { Label, labelsOf, withLabel } from "../parts/labels.tsx";
import { filteredHref, Link, sessionHref } from "../router.tsx";
import { sessionTitle } from "./session-name.tsx";

interface Props {
  params: URLSearchParams;
  now: number;
}

export const SessionTable = ({ sessions, ...props }: Props & { sessions: Session[] }) => (
  <table class="sessions figures">
    <thead>
      <tr>
        <th class="col-state">State</th>
        <th class="col-session">Session</th>
        <th class="col-labels">Labels</th>
        <th class="col-user">User</th>
        <th class="col-messages">Messages</th>
        <th class="col-ran">Duration</th>
        <th class="col-quiet">Quiet for</th>
      </tr>
    </thead>
    <tbody>
      {sessions.map((session) => (
        <SessionRow key={session.id} session={session} {...props} />
      ))}
    </tbody>
  </table>
);

function SessionRow({ session, params, now }: Props & { session: Session }) {
  const { id, name, user, client, headline, message_count, rejection_count } = session;
  const state = stateAt(session, now);
  const { ranMs, quietMs } = timesAt(session, now);
  const about = printable(headline ?? (message_count === 0 ? "No messages" : ""));
  return (
    <tr>
      <td class="col-state">
        <StateBadge state={state} />
      </td>
      <td class="col-session">
        <div class="title across wrap">
          <Link class={name ? "row-link name" : "row-link"} href={sessionHref(id)} title={about}>
            <bdi>{sessionTitle(session)}</bdi>
          </Link>
          {!name && <code class="session-id muted clip">{id}</code>}
          {rejection_count > 0 && (
            <Link class="badge" href={`${sessionHref(id)}/rejections`}>
              {count(rejection_count)} refused
            </Link>
          )}
          {session.undelivered && <span class="badge bad">Undelivered</span>}
        </div>
        <p class="headline muted" dir="auto">
          {about}
        </p>
      </td>
      <td class="col-labels">
        <div class="labels across wrap">
          {labelsOf(session).map((label) => (
            <Label
              key={label}
              label={label}
              href={filteredHref({ label: withLabel(params, label) })}
            />
          ))}
        </div>
      </td>
      <td class="col-user">
        <p class="clip">{printable(user)}</p>
        {name && client && <p class="clip muted small">{printable(client)}</p>}
      </td>
      <td class="col-messages muted">{count(message_count)}</td>
      <td class="col-ran muted" data-label="Ran">
        {duration(ranMs)}
      </td>
      <td class={state === "silent" ? "col-quiet wary" : "col-quiet muted"} data-label="Quiet">
        <time dateTime={session.last_activity_at} title={dateAndTime(session.last_activity_at)}>
          {duration(quietMs, 1)}
        </time>
      </td>
    </tr>
  );
}
