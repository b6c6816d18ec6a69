import { useRef } from "preact/hooks";
import type { Rejection } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, dateAndTime, plural } from "../../ui/format.ts";
import { InlineJson } from "../../ui/json/json-text.tsx";
import { JsonView } from "../../ui/json/json-view.tsx";
import { syntaxFault } from "../../ui/json/tokens.ts";
import { Time } from "../../ui/time.tsx";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { OpenInInspector } from "../inspector/drafts.tsx";
import { type FaultKind, faultName, isOfKind, payloadOf } from "../overview/fault-kind.ts";
import { FailureView } from "../parts/failure-view.tsx";
import { Blank, Caveat, Pending, Problem } from "../parts/notices.tsx";
import { Link, sessionHref } from "../router.tsx";

interface Props {
  id: string;
  total: number;
  /** Shows only the examples of one of the overview's faults. */
  fault?: FaultKind;
}

export function RejectionsTab({ id, total, fault }: Props) {
  // The old list stays up while a longer one loads.
  const { data, error } = useResource(`${total}`, (signal) => echo.getRejections(id, { signal }));
  const shown = useRef(data);
  shown.current = data ?? shown.current;
  const rejections = shown.current;
  if (!rejections) return <Pending error={error} />;
  if (rejections.length === 0 && total > 0) {
    return (
      <Blank title="No refusal is kept">
        This log was imported, and a backup has only the number of its refusals.
      </Blank>
    );
  }
  if (rejections.length === 0) {
    return <Blank title="Nothing was refused">A refused echo shows here, with its problems.</Blank>;
  }
  const examples = fault ? rejections.filter((rejection) => isOfKind(rejection, fault)) : [];
  return (
    <div class="rejections">
      <Problem error={error} />
      {fault && examples.length === 0 && (
        <Caveat>No refusal with that problem is still kept. These are the session's latest.</Caveat>
      )}
      {fault && examples.length > 0 && (
        <p class="narrowed fine">
          {plural(examples.length, "refusal")} with the problem <code>{faultName(fault)}</code>.{" "}
          <Link href={`${sessionHref(id)}/rejections`}>Show all</Link>
        </p>
      )}
      {(examples.length > 0 ? examples : rejections).map((rejection) => (
        <RejectionView key={rejection.time + rejection.excerpt} {...rejection} />
      ))}
      {data && total > rejections.length && (
        <p class="blank muted">
          The latest {rejections.length} of {count(total)} are kept.
        </p>
      )}
    </div>
  );
}

function RejectionView(rejection: Rejection) {
  const { time, schema_id, error, excerpt, parts } = rejection;
  const payload = payloadOf(rejection);
  const isWhole = excerpt !== null && !syntaxFault(excerpt);
  return (
    <article class="rejection ruled">
      <header class="wrap fine">
        <h2 class="badge bad">{error.code}</h2>
        {schema_id !== null && <code class="clip">{printable(schema_id)}</code>}
        <span class="muted">
          <Time time={time} as={dateAndTime} />
        </span>
        {payload && schema_id !== null && error.code !== "SCHEMA_NOT_FOUND" && (
          <div class="actions">
            <OpenInInspector schemaId={schema_id} payload={payload} />
          </div>
        )}
      </header>
      <FailureView failure={error} />
      {isWhole && <JsonView text={excerpt} faults={error.details} />}
      {!isWhole && excerpt !== null && (
        <code class="json excerpt">
          {parts?.map((part) => (
            <p class="faulty">
              {printable(part.path || "(root)")}: <InlineJson text={part.excerpt} />
            </p>
          ))}
          <InlineJson text={excerpt} />
        </code>
      )}
    </article>
  );
}
