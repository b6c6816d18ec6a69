import { useState } from "preact/hooks";
import type { Me, Transport } from "../../client/index.ts";
import { plural } from "../../ui/format.ts";
import { LIVE } from "../../ui/pace.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { Button, Select, VERBATIM } from "../parts/controls.tsx";
import { Blank, Caveat, Pending } from "../parts/notices.tsx";
import { ParamToggle } from "../parts/param-filters.tsx";
import { SearchField } from "../parts/text-field.tsx";
import { TimeFilter, timeBounds } from "../parts/time-filter.tsx";
import {
  isOn,
  Link,
  navigate,
  type Query,
  sessionHref,
  setParams,
  useTitle,
  withQuery,
} from "../router.tsx";
import { EraseUser } from "./erase-user.tsx";
import { GettingStarted } from "./getting-started.tsx";
import { TRANSPORT_NAMES } from "./session-name.tsx";
import { SessionTable } from "./session-table.tsx";
import { useHasWebhook } from "./use-has-webhook.ts";

const FILTERS = [
  ...["name", "name_prefix", "user", "transport", "refused", "undelivered"],
  ...["period", "since", "until", "cursor"],
];

const ORDERS = Object.entries({ "": "Latest activity first", created: "Latest started first" });

export function SessionsPage({ params, me }: { params: URLSearchParams; me?: Me }) {
  useTitle("Sessions");
  const [isErasing, setErasing] = useState(false);
  // The field sets `name_prefix`. A link can still ask for an exact `name`.
  const { name, name_prefix, user = "", transport = "", cursor } = Object.fromEntries(params);
  const refused = isOn(params, "refused");
  const undelivered = isOn(params, "undelivered");
  const order = params.get("order") === "created" ? "created" : undefined;
  const { data, error } = useResource(
    String(params),
    (signal) => {
      const query = { name, name_prefix, user: user.trim(), refused, undelivered };
      return echo.listSessions({
        ...query,
        ...timeBounds(params),
        // The server names a transport that it does not know.
        transport: transport as Transport,
        order,
        cursor,
        signal,
      });
    },
    LIVE,
  );
  const hasWebhook = useHasWebhook(data?.sessions);
  const filter = (changes: Query) => setParams({ ...changes, cursor: "" });
  const pageAt = (at: string) =>
    withQuery("/console", { ...Object.fromEntries(params), cursor: at });
  const isFiltered = FILTERS.some((param) => params.has(param));
  const uncounted = data?.uncounted ?? 0;
  const isFirstRun = data?.sessions.length === 0 && !isFiltered && uncounted === 0;

  return (
    <div class="page">
      <div class="page-head">
        <h1>Sessions</h1>
        {data && (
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
      <div class="toolbar" hidden={isFirstRun}>
        <SearchField
          label="Session name starts with"
          list="names"
          value={name_prefix ?? name ?? ""}
          onSearch={(text) => filter({ name_prefix: text, name: "" })}
        />
        <Suggestions id="names" values={data?.sessions.map((session) => session.name)} />
        <SearchField
          label="User (exact)"
          icon="user"
          list="users"
          value={user}
          onSearch={(text) => filter({ user: text })}
        />
        <Suggestions id="users" values={data?.sessions.map((session) => session.user)} />
        <Select
          name="Transport"
          options={[["", "Any transport"], ...Object.entries(TRANSPORT_NAMES)]}
          value={transport}
          onChange={(transport) => filter({ transport })}
        />
        <TimeFilter params={params} onChange={filter} />
        <ParamToggle name="refused" label="With refusals" params={params} onChange={filter} />
        {(hasWebhook || undelivered) && (
          <ParamToggle name="undelivered" label="Undelivered" params={params} onChange={filter} />
        )}
        <OpenById />
      </div>
      <Pending data={data} error={error} />
      {uncounted > 0 && (
        <Caveat>
          {plural(uncounted, "session")} did not answer, so this list may be incomplete or behind.
          The page keeps asking.
        </Caveat>
      )}
      {isFirstRun && <GettingStarted seesAll={me?.role !== "agent"} />}
      {data && !isFirstRun && (
        <div class="card">
          {data.sessions.length > 0 ? (
            <SessionTable sessions={data.sessions} />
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
          <Link class="button" href={pageAt("")}>
            Newest
          </Link>
        )}
        {data?.next_cursor && (
          <Link class="button" href={pageAt(data.next_cursor)}>
            Older
          </Link>
        )}
      </nav>
    </div>
  );
}

const Suggestions = ({ id, values = [] }: { id: string; values?: (string | null)[] }) => (
  <datalist id={id}>
    {[...new Set(values)].sort().map((value) => value && <option key={value} value={value} />)}
  </datalist>
);

/** For an id from a tool result's `_meta`, or from a server's log. */
const OpenById = () => (
  <input
    class="open-by-id"
    aria-label="Open a session by id"
    placeholder="Open a session by id"
    {...VERBATIM}
    enterkeyhint="go"
    onKeyDown={({ key, currentTarget }) => {
      const id = currentTarget.value.trim();
      if (key === "Enter" && id) navigate(sessionHref(id));
    }}
  />
);
