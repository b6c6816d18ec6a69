import { useMemo } from "preact/hooks";
import type { Faults, ListedSchema, Me } from "../../client/index.ts";
import { plural } from "../../ui/format.ts";
import type { Pace } from "../../ui/pace.ts";
import { useCatalog } from "../data/catalog.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { INSPECTOR } from "../inspector/mcp-client.ts";
import { LabelFilter } from "../parts/labels.tsx";
import { Blank, Caveat, Loading, Problem } from "../parts/notices.tsx";
import { SchemaFilter, UserSuggestions } from "../parts/param-filters.tsx";
import { SearchField } from "../parts/text-field.tsx";
import { TimeFilter, timeBounds, timeInWords } from "../parts/time-filter.tsx";
import { Link, setParams, useTitle, withQuery } from "../router.tsx";
import { FaultList } from "./fault-list.tsx";
import { SchemaRates } from "./schema-rates.tsx";
import { watchFaults } from "./watch-faults.ts";

/** A change adds up every session in range again, so this is slower than the list. */
const PACE: Pace = { quickMs: 15_000, slowestMs: 60_000, unattendedMs: 5 * 60_000 };
const COUNTING: Pace = { ...PACE, quickMs: 3000 };
const ANY_TIME = "all";

export function OverviewPage({ params: given, me }: { params: URLSearchParams; me?: Me }) {
  useTitle("Overview");
  const params = new URLSearchParams(given);
  if (!["period", "since", "until"].some((name) => params.has(name))) params.set("period", "24h");
  const { user = "", schema_id } = Object.fromEntries(params);
  const label = params.getAll("label");
  const { data: catalog, error: catalogError } = useCatalog();
  const key = String(params);
  const load = useMemo(
    () =>
      watchFaults(echo, () => ({
        user: user.trim(),
        schema_id,
        label,
        except_client: INSPECTOR,
        ...timeBounds(params),
      })),
    [key],
  );
  const {
    data,
    last: report,
    error,
  } = useResource(key, load, ({ uncounted }) => (uncounted > 0 ? COUNTING : PACE));
  const when = timeInWords(params);
  const sessions = me?.role === "agent" ? "your sessions" : "sessions";

  return (
    <div class="page">
      <div class="page-head">
        <h1>Overview</h1>
        <p class="muted">What models get wrong, and what the schema tells them there.</p>
      </div>
      <div class="toolbar">
        <SearchField
          label="User (exact)"
          icon="user"
          list="users"
          value={user}
          onSearch={(text) => setParams({ user: text })}
        />
        <UserSuggestions />
        <LabelFilter params={params} onChange={setParams} />
        <SchemaFilter
          schemaIds={catalog?.map((schema) => schema.schema_id) ?? []}
          params={params}
          onChange={setParams}
        />
        <TimeFilter params={params} onChange={setParams} anyTime={ANY_TIME} />
        <p class="muted scope fine">
          {when
            ? `The time picks ${sessions} whose last activity was ${when}. Each counts whole.`
            : `Counts all ${sessions} that are still kept.`}{" "}
          Tests in the inspector are left out.
        </p>
      </div>
      <Problem error={error ?? catalogError}>{!error && "The schemas could not be read."}</Problem>
      {!report && !error && <Loading />}
      {data && data.uncounted > 0 && (
        <Caveat>
          The counts of {plural(data.uncounted, "session")} are not in yet, so these figures are
          low. The page keeps asking.
        </Caveat>
      )}
      {/* The old report stays up while another loads, so that the keyboard stays where it is. */}
      {report && <Report report={report} isOld={!data} catalog={catalog} params={params} />}
    </div>
  );
}

interface ReportProps {
  report: Faults;
  isOld: boolean;
  catalog?: ListedSchema[];
  params: URLSearchParams;
}

function Report({ report, isOld, catalog, params }: ReportProps) {
  const { faults, schemas, truncated } = report;
  if (faults.length + schemas.length === 0) {
    const isNarrowed =
      ["user", "label", "schema_id"].some((name) => params.has(name)) || timeInWords(params);
    return (
      <div class="card">
        <Blank title="No echoes to count">
          Refusal rates and problems show here once agents have emitted.{" "}
          {isNarrowed && (
            <Link href={withQuery("/console/overview", { period: ANY_TIME })}>
              Count all sessions
            </Link>
          )}
        </Blank>
      </div>
    );
  }
  return (
    <>
      {truncated && (
        <Caveat>
          The rarest problems or unknown schema ids are left out. Choose a schema, a user or a
          shorter time to see them.
        </Caveat>
      )}
      <div class="overview" aria-busy={isOld}>
        <SchemaRates {...report} catalog={catalog} chosen={params.get("schema_id")} />
        <FaultList faults={faults} catalog={catalog} />
      </div>
    </>
  );
}
