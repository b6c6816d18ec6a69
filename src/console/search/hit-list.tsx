import { printable } from "../../echo/printable.ts";
import { dateAndTime } from "../../ui/format.ts";
import { InlineJson } from "../../ui/json/json-text.tsx";
import { colourAmong } from "../parts/colours.ts";
import { Blank } from "../parts/notices.tsx";
import { Link, messageHref, sessionHref } from "../router.tsx";
import { NameMark } from "../sessions/session-name.tsx";
import type { SearchRun, SessionHits } from "./search-run.ts";
import { withSearch } from "./search-status.tsx";

interface Props {
  run: SearchRun;
  schemaIds: string[];
  /** Called with the id of the link that is being followed. */
  onLeave(linkId: string): void;
}

export function HitList(props: Props) {
  const { state, sessions, unanswered, query } = props.run;
  if (sessions.length > 0) {
    return (
      <div>
        {sessions.map((session) => (
          <HitsInSession key={session.id} {...props} session={session} />
        ))}
      </div>
    );
  }
  if (state !== "done") return state === "failed" ? null : <p class="blank">No hit so far.</p>;
  return (
    <Blank
      title={unanswered.size > 0 ? "No hit in the sessions that answered" : "No message matches"}
    >
      {query.q &&
        `A search finds exact text${query.ignore_case ? "" : ", with its case,"} in JSON that has no spaces between its parts.`}
    </Blank>
  );
}

function HitsInSession({ run, schemaIds, onLeave, session }: Props & { session: SessionHits }) {
  const { id, name, rows } = session;
  const link = (linkId: string) => ({ id: linkId, onFollow: () => onLeave(linkId) });
  return (
    <section class="hits">
      <header>
        <h2 class="title">
          {name && <NameMark />}
          <Link {...link(`hits-${id}`)} class="clip" href={sessionHref(id)}>
            {name ? printable(name) : <code>{id}</code>}
          </Link>
        </h2>
        <span class="muted clip">{printable(rows[0]?.user ?? "")}</span>
      </header>
      {rows.map(({ seq, time, schema_id, preview }) => (
        <Link
          key={seq}
          {...link(`hit-${id}-${seq}`)}
          class="row"
          href={withSearch(messageHref(id, seq), run)}
        >
          <span class="seq">{seq}</span>
          <time dateTime={time} title={time}>
            {dateAndTime(time)}
          </time>
          <span class={`schema clip ${colourAmong(schemaIds, schema_id)}`}>
            {printable(schema_id)}
          </span>
          <code class="clip">
            <InlineJson {...preview} />
          </code>
        </Link>
      ))}
    </section>
  );
}
