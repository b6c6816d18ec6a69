import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Session, SessionDetail } from "../../client/index.ts";
import { count } from "../../ui/format.ts";
import { LiveLogView } from "../../ui/log/live-log-view.tsx";
import { LIVE } from "../../ui/pace.ts";
import { LOOKS, stateAt } from "../../ui/state.tsx";
import { echo, SERVER } from "../data/server.ts";
import { useNow } from "../data/use-now.ts";
import { useResource } from "../data/use-resource.ts";
import { kindFromText } from "../overview/fault-kind.ts";
import { Blank, Caveat, Pending } from "../parts/notices.tsx";
import { timeBounds } from "../parts/time-filter.tsx";
import { isOn, Link, sessionHref, setParams, useTitle, withQuery } from "../router.tsx";
import { searchText } from "../search/search-text.ts";
import { sessionTitle } from "../sessions/session-name.tsx";
import { FailingDelivery } from "./delivery.tsx";
import { MessagesTab } from "./messages-tab.tsx";
import { RejectionsTab } from "./rejections-tab.tsx";
import { SessionHead } from "./session-head.tsx";
import { TimelineChart } from "./timeline-chart.tsx";
import { type LogEvents, useLiveLog } from "./use-live-log.ts";
import { watchSession } from "./watch-session.ts";

interface Props {
  id: string;
  tab: "messages" | "rejections";
  /** The open message. */
  seq?: number;
  params: URLSearchParams;
}

const isLater = (one: Session, other: Session) =>
  one.created_at === other.created_at && one.message_count > other.message_count;

export function SessionPage(props: Props) {
  const { id } = props;
  /** How often the log has turned out to be another than the one that was being read. */
  const [restarts, setRestarts] = useState(0);
  const key = `${id} ${restarts}`;
  const watch = useMemo(() => watchSession(echo, id), [key]);
  const { data: polled, error, hurry } = useResource(key, watch.poll, LIVE);
  // The tail is quicker than a poll, so the state changes with the message that changes it.
  const [told, setTold] = useState<Session>();
  const data = polled && told && isLater(told, polled) ? { ...polled, ...told } : polled;
  const firstLog = useRef<string>(undefined);
  firstLog.current ??= data?.created_at;
  function refresh() {
    watch.forget();
    hurry();
  }
  const now = useNow(data ? [data] : [], refresh);
  useTitle(data ? `${LOOKS[stateAt(data, now)][0]} · ${sessionTitle(data)}` : "Session");
  if (data === null) {
    return (
      <Blank title="There is no such session">
        It may have been erased, have expired, or belong to someone else.{" "}
        <Link href="/console">See all sessions</Link>
      </Blank>
    );
  }
  return (
    <div class="page fill">
      <Pending data={data} error={error} />
      {data && (
        <>
          <SessionHead now={now} session={data} />
          {(restarts > 0 || data.created_at !== firstLog.current) && (
            <Caveat>
              This log was restored or replaced while the page was open. What you see is the log as
              it is now.
            </Caveat>
          )}
          {data.webhook && <FailingDelivery id={id} {...data.webhook} onRetried={refresh} />}
          {/* A named session that is erased comes back under the same id, with a new log. */}
          <OpenLog
            key={data.created_at}
            {...props}
            session={data}
            onSession={(session) => {
              setTold(session);
              if (!watch.knows(session)) refresh();
            }}
            onGone={() => {
              setTold(undefined);
              setRestarts(restarts + 1);
            }}
          />
        </>
      )}
    </div>
  );
}

function OpenLog(props: Props & LogEvents & { session: SessionDetail }) {
  const { id, session, seq, params } = props;
  const tab = params.get("tab") === "progress" ? "progress" : props.tab;
  const log = useLiveLog(session, props);
  const { feed } = log;
  const { q, schema_id } = Object.fromEntries(params);
  const search = withQuery("", { fault: "", tab: "" }, params);
  const refused = session.rejection_count;

  useLayoutEffect(() => {
    const ignore_case = isOn(params, "ignore_case");
    feed.open(seq, { q: searchText(q), ignore_case, schema_id, ...timeBounds(params) });
  }, [search]);

  return (
    <>
      <TimelineChart
        log={log}
        schemaId={schema_id}
        onSchema={(schemaId) => setParams({ schema_id: schemaId, tab: "" }, sessionHref(id))}
        onJump={(firstSeq) => {
          setParams({ tab: "" }, sessionHref(id));
          feed.open(firstSeq);
        }}
      />
      <section class="card log">
        <nav class="tabs ruled across" aria-label="Log">
          <Link
            class="across"
            href={sessionHref(id) + search}
            aria-current={tab === "messages" && "page"}
          >
            Messages <span class="badge">{count(feed.head)}</span>
          </Link>
          <Link
            class="across"
            href={`${sessionHref(id)}/rejections${search}`}
            aria-current={tab === "rejections" && "page"}
          >
            Refusals <span class={refused ? "badge bad" : "badge"}>{count(refused)}</span>
          </Link>
          <Link
            class="across"
            href={`${sessionHref(id)}?tab=progress`}
            aria-current={tab === "progress" && "page"}
          >
            Progress
          </Link>
        </nav>
        {tab === "messages" && <MessagesTab id={id} log={log} seq={seq} params={params} />}
        {tab === "rejections" && (
          <RejectionsTab id={id} total={refused} fault={kindFromText(params.get("fault"))} />
        )}
        {tab === "progress" && <LiveLogView server={SERVER} session={id} />}
      </section>
    </>
  );
}
