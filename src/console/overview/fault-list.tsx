import { useEffect, useMemo, useState } from "preact/hooks";
import type { Fault } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, plural } from "../../ui/format.ts";
import { Icon } from "../../ui/icon.tsx";
import { FromNow } from "../../ui/time.tsx";
import { asError } from "../data/errors.ts";
import { useMayEmit } from "../data/me.ts";
import type { Listed } from "../inspector/catalog.ts";
import { Blank, Problem } from "../parts/notices.tsx";
import { Link, sessionHref, withQuery } from "../router.tsx";
import { FaultAdvice, type Readers } from "./fault-advice.tsx";
import { kindToText, placeOf } from "./fault-kind.ts";
import { tryFault } from "./try-fault.ts";
import { useFirst } from "./use-first.tsx";

export function FaultList({ faults, catalog }: { faults: Fault[]; catalog?: Listed[] }) {
  const [shown, toggle] = useFirst(faults, 20, "problems");
  const readers = useMemo((): Readers => new Map(), []);
  return (
    <section class="card faults" aria-label="Top problems">
      <header>
        <h2>Top problems</h2>
        {faults.length > 0 && <span class="muted">One refused echo can have several.</span>}
      </header>
      {faults.length === 0 && <Blank title="Nothing was refused">Every echo was accepted.</Blank>}
      <ol>
        {shown.map((fault) => (
          <li key={kindToText(fault)} class="fault">
            <p class="times">
              <b>{count(fault.count)}</b> {fault.count === 1 ? "time" : "times"}
            </p>
            <FaultName fault={fault} />
            <FaultAdvice fault={fault} catalog={catalog} readers={readers} />
            <p class="seen">
              {fault.clients.map((client) => (
                <span class="badge clip">{printable(client)}</span>
              ))}
              <span>
                in {plural(fault.sessions, "session")}, last seen <FromNow time={fault.last_seen} />
              </span>
            </p>
            <FaultActions fault={fault} />
          </li>
        ))}
      </ol>
      {toggle}
    </section>
  );
}

function FaultName({ fault }: { fault: Fault }) {
  const { schema_id, code, path } = fault;
  return (
    <h3>
      <code class="place">{placeOf(fault)}</code>{" "}
      {schema_id !== null && <code>{printable(schema_id)}</code>}{" "}
      {path !== null && <span class="code">{code}</span>}
    </h3>
  );
}

function FaultActions({ fault }: { fault: Fault }) {
  const [state, setState] = useState<AbortController | Error>();
  const mayEmit = useMayEmit();
  const request = state instanceof AbortController ? state : undefined;
  useEffect(() => () => request?.abort(), [request]);

  function open() {
    if (request) return;
    const abort = new AbortController();
    setState(abort);
    tryFault(fault, abort.signal).catch((error) => setState(asError(error)));
  }

  const example = `${sessionHref(fault.example_session)}/rejections`;
  const of = <span class="unseen">: {placeOf(fault)}</span>;
  return (
    <>
      <div class="actions">
        <Link class="button quiet" href={withQuery(example, { fault: kindToText(fault) })}>
          <Icon name="search" />
          Example{of}
        </Link>
        {mayEmit && (
          <button
            type="button"
            class="quiet"
            title="Try a refused payload in the inspector"
            aria-disabled={Boolean(request)}
            onClick={open}
          >
            <Icon name="edit" />
            Try{of}
          </button>
        )}
      </div>
      <Problem error={state instanceof Error ? state : undefined} />
    </>
  );
}
