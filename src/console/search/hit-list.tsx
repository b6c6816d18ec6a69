import { printable } from "../../echo/printable.ts";
import { dateAndTime } from "../../ui/format.ts";
import { Blank } from "../parts/notices.tsx";
import { colourAmong } from "../parts/schema-name.tsx";
import { Link, messageHref, sessionHref } from "../router.tsx";
import { RowCells } from "../session/row-cells.tsx";
import type { SearchRun, SessionHits } from "./search-run.ts";
import { withSearch } from "./search-status.tsx";
import { leaveBy } from "./use-search-run.ts";

interface Props {
  run: SearchRun;
  schemaIds: string[];
}

export function HitList(props: Props) {
  const { state, sessions, unanswered, query } = props.run;
  if (sessions.length > 0) {
    return sessions.map((session) => (
      <HitsInSession key={session.id} {...props} session={session} />
    ));
  }
  if (state !== "done")
    return state === "failed" ? null : <p class="blank muted">No hit so far.</p>;
  return (
    <Blank
      title={unanswered.size > 0 ? "No hit in the sessions that answered" : "No message matches"}
    >
      {query.q &&
        `A search finds exact text${query.ignore_case ? "" : ", with its case,"} in each payload.`}
    </Blank>
  );
}

function HitsInSession({ run, schemaIds, session }: Props & { session: SessionHits }) {
  const { id, name, rows } = session;
  const link = (linkId: string) => ({ id: linkId, onFollow: () => leaveBy(linkId) });
  return (
    <section class="hits">
      <header class="across ruled fine">
        <h2 class="title across">
          <Link {...link(`hits-${id}`)} class="name" href={sessionHref(id)}>
            {name ? <bdi>{printable(name)}</bdi> : <code>{id}</code>}
          </Link>
        </h2>
        <span class="muted clip">{printable(rows[0]?.user ?? "")}</span>
      </header>
      {rows.map((row) => (
        <Link
          key={row.seq}
          {...link(`hit-${id}-${row.seq}`)}
          class="row"
          href={withSearch(messageHref(id, row.seq, row.time), run)}
        >
          <RowCells row={row} timeAs={dateAndTime} colour={colourAmong(schemaIds, row.schema_id)} />
        </Link>
      ))}
    </section>
  );
}
