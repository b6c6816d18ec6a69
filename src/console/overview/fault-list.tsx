import type { Fault, ListedSchema } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, plural } from "../../ui/format.ts";
import { Icon } from "../../ui/icon.tsx";
import { Time } from "../../ui/time.tsx";
import { useMayEmit } from "../data/me.ts";
import { useRequest } from "../data/use-request.ts";
import { Button } from "../parts/controls.tsx";
import { Blank, Problem } from "../parts/notices.tsx";
import { Link, sessionHref, withQuery } from "../router.tsx";
import { FaultAdvice } from "./fault-advice.tsx";
import { faultName, kindToText } from "./fault-kind.ts";
import { tryFault } from "./try-fault.ts";
import { useFirst } from "./use-first.tsx";

export function FaultList({ faults, catalog }: { faults: Fault[]; catalog?: ListedSchema[] }) {
  const [shown, toggle] = useFirst(faults, 20, "problems");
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
            <p class="times muted small figures">
              <b>{count(fault.count)}</b> {fault.count === 1 ? "time" : "times"}
            </p>
            <FaultHeading {...fault} />
            <FaultAdvice fault={fault} catalog={catalog} />
            <p class="seen across wrap muted">
              {fault.clients.map((client) => (
                <span class="badge clip">{printable(client)}</span>
              ))}
              <span>
                in {plural(fault.sessions, "session")}, last seen <Time time={fault.last_seen} />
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

const FaultHeading = ({ schema_id, code, path }: Fault) => (
  <h3 class="across wrap">
    <code class="path bad">{faultName({ schema_id, code, path })}</code>{" "}
    {schema_id !== null && <code>{printable(schema_id)}</code>}{" "}
    {path !== null && <span class="code muted">{code}</span>}
  </h3>
);

function FaultActions({ fault }: { fault: Fault }) {
  const mayEmit = useMayEmit();
  const { submit, isBusy, error } = useRequest((signal) => tryFault(fault, signal));
  const example = `${sessionHref(fault.example_session)}/rejections`;
  const of = <span class="unseen">: {faultName(fault)}</span>;
  return (
    <>
      <div class="actions">
        <Link class="button quiet" href={withQuery(example, { fault: kindToText(fault) })}>
          <Icon name="search" />
          Example{of}
        </Link>
        {mayEmit && (
          <Button
            icon="edit"
            class="quiet"
            title="Try a refused payload in the inspector"
            aria-disabled={isBusy}
            onClick={submit}
          >
            Try{of}
          </Button>
        )}
      </div>
      <Problem error={error} />
    </>
  );
}
