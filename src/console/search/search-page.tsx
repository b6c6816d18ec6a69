import { useLayoutEffect, useState } from "preact/hooks";
import type { Me } from "../../client/index.ts";
import { useCatalog } from "../data/catalog.ts";
import { LabelFilter } from "../parts/labels.tsx";
import { Blank } from "../parts/notices.tsx";
import { ParamToggle, SchemaFilter, UserSuggestions } from "../parts/param-filters.tsx";
import { TextField } from "../parts/text-field.tsx";
import { TimeFilter, timeBounds } from "../parts/time-filter.tsx";
import { isOn, type Query, setParams, useTitle } from "../router.tsx";
import { HitList } from "./hit-list.tsx";
import { SearchStatus } from "./search-status.tsx";
import { searchText } from "./search-text.ts";
import { useSearchRun } from "./use-search-run.ts";

export function SearchPage({ params, me }: { params: URLSearchParams; me?: Me }) {
  useTitle("Search");
  const { q = "", user = "", schema_id } = Object.fromEntries(params);
  const { data: schemas = [] } = useCatalog();
  const schemaIds = schemas.map((schema) => schema.schema_id);

  // A search wakes every session that it asks, so typing alone does not start one.
  const [typed, setTyped] = useState({ q, user });
  useLayoutEffect(() => setTyped({ q, user }), [q, user]);
  const apply = (changes?: Query) => setParams({ ...typed, user: typed.user.trim(), ...changes });

  const [attempt, setAttempt] = useState(0);
  const label = params.getAll("label");
  const filter = { q: searchText(q), user, schema_id, label, ...timeBounds(params) };
  const query = { ...filter, ignore_case: isOn(params, "ignore_case") };
  const isAsked = Object.values(filter).flat().some(Boolean);
  const run = useSearchRun(`${params} ${attempt}`, isAsked ? query : undefined);

  return (
    <div class="page">
      <div class="page-head">
        <h1>Search</h1>
        <p class="muted">
          Payloads in {me?.role === "agent" ? "all your" : "all"} sessions, the newest session
          first.
        </p>
      </div>
      <form
        class="toolbar search-form"
        aria-label="Search"
        onSubmit={(event) => {
          event.preventDefault();
          apply();
          setAttempt(attempt + 1);
        }}
      >
        <TextField
          label="Search all payloads"
          value={typed.q}
          onInput={(text) => setTyped({ ...typed, q: text })}
        />
        <ParamToggle name="ignore_case" label="Ignore case" params={params} onChange={apply} />
        <TextField
          label="User (exact)"
          icon="user"
          list="users"
          value={typed.user}
          onInput={(text) => setTyped({ ...typed, user: text })}
        />
        <UserSuggestions />
        <LabelFilter params={params} onChange={apply} />
        <SchemaFilter schemaIds={schemaIds} params={params} onChange={apply} />
        <TimeFilter params={params} onChange={apply} />
        <button type="submit" class="primary">
          Search
        </button>
      </form>
      {run ? (
        <section class="card results" aria-label="Results">
          <SearchStatus run={run} />
          <HitList run={run} schemaIds={schemaIds} />
        </section>
      ) : (
        <div class="card">
          <Blank title="Which job mentioned it?">
            Type any part of a payload's JSON, such as <code>4711</code> or{" "}
            <code>"status":"failed"</code>, and press Enter. A user, label, schema or time makes it
            quicker.
          </Blank>
        </div>
      )}
    </div>
  );
}
