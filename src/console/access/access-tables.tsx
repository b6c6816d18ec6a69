import type { ComponentChildren } from "preact";
import type { AccessKey, Grant } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { Time } from "../../ui/time.tsx";
import { useFirst } from "../overview/use-first.tsx";
import { Button } from "../parts/controls.tsx";
import { Blank, Pending } from "../parts/notices.tsx";

const FIRST = 50;
const ROLE_TONES = { agent: "", reader: "busy", operator: "wary" };

interface Props<Row> {
  rows?: Row[];
  error?: Error;
  isFiltered: boolean;
  onRevoke(row: Row): void;
}

interface TableProps<Row> extends Props<Row> {
  title: string;
  noun: string;
  columns: string[];
  whenEmpty: ComponentChildren;
  cells(row: Row): ComponentChildren;
}

function Table<Row extends { id: string }>(props: TableProps<Row>) {
  const { title, noun, columns, rows, error, isFiltered, whenEmpty, cells } = props;
  const [shown, toggle] = useFirst(rows ?? [], FIRST, `${noun}s`);
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
      </header>
      <Pending data={rows} error={error} />
      {rows?.length === 0 && (isFiltered ? <Blank title={`No ${noun} matches`} /> : whenEmpty)}
      {shown.length > 0 && (
        <table>
          <thead>
            <tr>
              {columns.map((name) => (
                <th key={name}>{name}</th>
              ))}
              <th>
                <span class="unseen">Action</span>
              </th>
            </tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr key={row.id}>{cells(row)}</tr>
            ))}
          </tbody>
        </table>
      )}
      {toggle}
    </section>
  );
}

const Revoke = ({ what, onClick }: { what: string; onClick(): void }) => (
  <Button class="cautious" aria-label={`Revoke ${printable(what)}`} onClick={onClick}>
    Revoke…
  </Button>
);

const Name = ({ name, detail }: { name: string; detail: string }) => (
  <td>
    <p class="clip" title={printable(name)}>
      <b>{printable(name)}</b>
    </p>
    <p class="clip muted small" title={printable(detail)}>
      {printable(detail)}
    </p>
  </td>
);

function Expiry({ time }: { time: string | null }) {
  if (time === null || Date.parse(time) > Date.now()) {
    return <td data-label="Expires">{time ? <Time time={time} /> : "never"}</td>;
  }
  return (
    <td>
      <span class="badge bad" title={time}>
        Expired
      </span>
    </td>
  );
}

export const KeyTable = (props: Props<AccessKey>) => (
  <Table
    {...props}
    // The latest first, so that a key that was just made is in sight.
    rows={props.rows?.toReversed()}
    title="Keys"
    noun="key"
    columns={["Name", "Role", "Made", "Expires"]}
    whenEmpty={
      <Blank title="No keys yet">Add one for each job, and for anyone without OIDC.</Blank>
    }
    cells={(key) => (
      <>
        <Name name={key.user ?? key.name} detail={key.id} />
        <td>
          <span class={`badge ${ROLE_TONES[key.role]}`}>{key.role}</span>
        </td>
        {key.created_at ? (
          <td class="clip" data-label="Made" title={printable(key.created_by ?? "")}>
            <Time time={key.created_at} /> by {printable(key.created_by ?? "")}
          </td>
        ) : (
          <td>
            in <code>ECHO_KEYS</code>
          </td>
        )}
        <Expiry time={key.expires_at} />
        <td>
          {key.fixed ? (
            <span title="To revoke it, take it out of the setting ECHO_KEYS.">Fixed</span>
          ) : (
            <Revoke what={`the key ${key.id} of ${key.name}`} onClick={() => props.onRevoke(key)} />
          )}
        </td>
      </>
    )}
  />
);

export const userOf = ({ user }: Grant) => user ?? "an unknown user";

/** One person may have signed in twice with clients of one name. */
export const clientOf = ({ client, redirect_uri, id }: Grant) =>
  [clip(client, 80), URL.parse(redirect_uri ?? "")?.host, id.slice(-6)].filter(Boolean).join(" · ");

export const GrantTable = (props: Props<Grant>) => (
  <Table
    {...props}
    title="Signed-in clients"
    noun="client"
    columns={["User and client", "Scope", "Signed in", "Expires"]}
    whenEmpty={
      <Blank title="No client is signed in">
        An app shows here once someone approves it in the browser. One that sends a key does not.
      </Blank>
    }
    cells={(grant) => (
      <>
        <Name name={userOf(grant)} detail={clientOf(grant)} />
        <td>
          {grant.scope.split(" ").includes("logs:admin") ? (
            <span class="badge wary">everyone's logs</span>
          ) : (
            <span class="badge">own logs</span>
          )}
        </td>
        <td data-label="Signed in">
          <Time time={grant.created_at} />
        </td>
        {grant.expires_at ? <Expiry time={grant.expires_at} /> : <td />}
        <td>
          <Revoke
            what={`${grant.client} of ${userOf(grant)}`}
            onClick={() => props.onRevoke(grant)}
          />
        </td>
      </>
    )}
  />
);
