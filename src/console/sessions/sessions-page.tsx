import { useMemo, useState } from "preact/hooks";
import type { Me, SessionQuery, Transport } from "../../client/index.ts";
import type { State } from "../../echo/state.ts";
import { plural } from "../../ui/format.ts";
import { LIVE } from "../../ui/pace.ts";
import { echo } from "../data/server.ts";
import { useNow } from "../data/use-now.ts";
import { useResource } from "../data/use-resource.ts";
import { Button, Select } from "../parts/controls.tsx";
import { Blank, Caveat, Pending } from "../parts/notices.tsx";
import { timeBounds } from "../parts/time-filter.tsx";
import {
  filteredHref,
  isOn,
  Link,
  navigate,
  type Query,
  sessionHref,
  setParams,
  useTitle,
} from "../router.tsx";
import { EraseUser } from "./erase-user.tsx";
import { GettingStarted } from "./getting-started.tsx";
import { ListFilters } from "./list-filters.tsx";
import { SessionTable } from "./session-table.tsx";
import { StateFilter } from "./state-filter.tsx";
import { watchList } from "./watch-list.ts";

const FILTERS = [
  ...["state", "label", "name", "name_prefix", "user", "transport", "refused", "undelivered"],
  ...["period", "since", "until", "cursor"],
];

const ORDERS = Object.entries({ "": "Latest activity first", created: "Latest started first" });

function queryOf(params: URLSearchParams): SessionQuery {
  // The field sets `name_prefix`. A link can still ask for an exact `name`.
  const { name, name_prefix, user, transport, order, cursor } = Object.fromEntries(params);
  return {
    // The server names a state or a transport that it does not know.
    state: params.get("state")?.split(",").filter(Boolean) as State[] | undefined,
    transport: transport as Transport,
    label: params.getAll("label"),
    name,
    name_prefix: name_prefix?.trim(),
    user: user?.trim(),
    refused: isOn(params, "refused"),
    undelivered: isOn(params, "undelivered"),
    ...timeBounds(params),
    order: order === "created" ? order : undefined,
    cursor,
  };
}

/** Text that starts no name may be a session's id, or a link with one. */
function useOpenById(text = "") {
  const [, id, rest = ""] =
    /(?:^|\/(?:sessions|watch)\/)(\w{20,})(\/messages\/\d+(?:#\S+)?)?(?:$|[/?#])/.exec(text) ?? [];
  useResource(`${id}`, async (signal) => {
    if (id && (await echo.getSession(id, { signal })))
      navigate(sessionHref(id) + rest, { replace: true });
  });
}

const filter = (changes: Query) => setParams({ ...changes, cursor: "" });

export function SessionsPage({ params, me }: { params: URLSearchParams; me?: Me }) {
  useTitle("Sessions");
  const [isErasing, setErasing] = useState(false);
  const { state = [], name, name_prefix, user = "", order, cursor } = queryOf(params);
  const key = String(params);
  const load = useMemo(() => watchList(echo, () => queryOf(params)), [key]);
  // The old list stays up while another loads, so that the page does not jump.
  const { data, last, error, hurry } = useResource(key, load, LIVE);
  const sessions = last?.sessions ?? [];
  const now = useNow(sessions, hurry);
  useOpenById(data?.sessions.length === 0 ? name_prefix : undefined);
  const isFiltered = FILTERS.some((param) => params.has(param));
  const uncounted = last?.uncounted ?? 0;
  const isFirstRun = data?.sessions.length === 0 && !isFiltered && uncounted === 0;

  return (
    <div class="page">
      <div class="page-head">
        <h1>Sessions</h1>
        {last && (
          <span class={error ? "status wary" : "status good"}>{error ? "Offline" : "Live"}</span>
        )}
        <div class="actions">
          {!isFirstRun && (
            <Select
              name="Order"
              options={ORDERS}
              value={order ?? ""}
              onChange={(order) => filter({ order })}
            />
          )}
          {me?.role === "operator" && (
            <Button icon="trash" class="cautious" onClick={() => setErasing(true)}>
              Erase a user…
            </Button>
          )}
        </div>
      </div>
      {isErasing && <EraseUser suggested={user} onCancel={() => setErasing(false)} />}
      {!isFirstRun && <StateFilter counts={last?.counts} chosen={state} />}
      {!isFirstRun && <ListFilters params={params} onChange={filter} sessions={sessions} />}
      <Pending data={last} error={error} />
      {uncounted > 0 && (
        <Caveat>
          {plural(uncounted, "session")} did not answer yet, so this list and its counts may be
          incomplete or behind. The page keeps asking.
        </Caveat>
      )}
      {isFirstRun && <GettingStarted seesAll={me?.role !== "agent"} />}
      {last && !isFirstRun && (
        <div class="card" aria-busy={!data}>
          {sessions.length > 0 ? (
            <SessionTable sessions={sessions} params={params} now={now} />
          ) : (
            <Blank title="No session matches">
              {name_prefix && "A session's name must start with that text, with its case. "}
              {(name || user) && "A name must match in full, with its case. "}
              <Link href="/console">Clear the filters</Link>
            </Blank>
          )}
        </div>
      )}
      <nav class="actions" aria-label="Pages">
        {cursor && (
          <Link class="button" href={filteredHref({})}>
            Newest
          </Link>
        )}
        {data?.next_cursor && (
          <Link class="button" href={filteredHref({ cursor: data.next_cursor })}>
            Older
          </Link>
        )}
      </nav>
    </div>
  );
}
