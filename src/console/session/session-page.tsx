import { useLayoutEffect, useMemo } from "preact/hooks";
import { hasCode } from "../../client/errors.ts";
import type { SessionDetail } from "../../client/index.ts";
import { LIVE } from "../data/pace.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { kindFromText } from "../overview/fault-kind.ts";
import { isOn, Link, sessionHref, setParams, useTitle, withQuery } from "../router.tsx";
import { sessionTitle } from "../sessions/session-name.tsx";
import { count } from "../ui/format.ts";
import { Blank, Loading, Problem } from "../ui/notices.tsx";
import { timeBounds } from "../ui/time-filter.tsx";
import { MessagesTab } from "./messages-tab.tsx";
import { RejectionsTab } from "./rejections-tab.tsx";
import { SessionHead } from "./session-head.tsx";
import { TimelineChart } from "./timeline-chart.tsx";
import { useLiveLog } from "./use-live-log.ts";
import { watchSession } from "./watch-session.ts";

interface Props {
  id: string;
  tab: "messages" | "rejections";
  /** The open message. */
  seq?: number;
  params: URLSearchParams;
  mayDelete: boolean;
}

export function SessionPage(props: Props) {
  const load = useMemo(() => watchSession(echo, props.id), [props.id]);
  const { data, error } = useResource(props.id, load, LIVE);
  useTitle(data ? sessionTitle(data) : "Session");
  if (hasCode(error, "NOT_FOUND")) {
    return (
      <Blank title="There is no such session">
        It may have been deleted, have expired, or belong to someone else.{" "}
        <Link href="/console">See all sessions</Link>
      </Blank>
    );
  }
  return (
    <div class="page fill">
      <Problem error={error} />
      {/* A named session that is deleted comes back under the same id, with a new log. */}
      {data ? (
        <OpenSession key={data.created_at} {...props} session={data} />
      ) : (
        !error && <Loading />
      )}
    </div>
  );
}

function OpenSession({
  id,
  session,
  tab,
  seq,
  params,
  mayDelete,
}: Props & { session: SessionDetail }) {
  const log = useLiveLog(session);
  const { feed } = log;
  const { q, schema_id } = Object.fromEntries(params);
  const search = withQuery("", { ...Object.fromEntries(params), fault: "" });
  const refused = session.rejection_count;

  useLayoutEffect(() => {
    const ignore_case = isOn(params, "ignore_case");
    feed.open(seq, { q, ignore_case, schema_id, ...timeBounds(params) });
  }, [search]);

  return (
    <>
      <SessionHead session={session} mayDelete={mayDelete} />
      <TimelineChart
        log={log}
        schemaId={schema_id}
        onSchema={(schemaId) => setParams({ schema_id: schemaId }, sessionHref(id))}
        onJump={(firstSeq) => {
          setParams({}, sessionHref(id));
          feed.open(firstSeq);
        }}
      />
      <section class="card log">
        <nav class="tabs" aria-label="Log">
          <Link href={sessionHref(id) + search} aria-current={tab === "messages" && "page"}>
            Messages <span class="badge">{count(feed.head)}</span>
          </Link>
          <Link
            href={`${sessionHref(id)}/rejections${search}`}
            aria-current={tab === "rejections" && "page"}
          >
            Rejections <span class={refused ? "badge danger" : "badge"}>{count(refused)}</span>
          </Link>
        </nav>
        {tab === "messages" ? (
          <MessagesTab id={id} log={log} seq={seq} params={params} />
        ) : (
          <RejectionsTab id={id} total={refused} fault={kindFromText(params.get("fault"))} />
        )}
      </section>
    </>
  );
}
