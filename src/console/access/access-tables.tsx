import type { AccessKey, Grant } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { FromNow } from "../../ui/time.tsx";
import { useFirst } from "../overview/use-first.tsx";
import { Blank } from "../parts/notices.tsx";

const FIRST = 50;

interface TableProps<Row> {
  isFiltered: boolean;
  onRevoke(row: Row): void;
}

const Head = ({ titles }: { titles: string[] }) => (
  <thead>
    <tr>
      {titles.map((title) => (
        <th key={title}>{title}</th>
      ))}
      <th>
        <span class="unseen">Action</span>
      </th>
    </tr>
  </thead>
);

const Name = ({ name, detail }: { name: string; detail: string }) => (
  <td>
    <b class="clip" title={printable(name)}>
      {printable(name)}
    </b>
    <span class="clip muted" title={printable(detail)}>
      {printable(detail)}
    </span>
  </td>
);

function Expiry({ time }: { time: string | null }) {
  if (time === null) return <td data-label="Expires">never</td>;
  if (Date.parse(time) > Date.now()) {
    return (
      <td data-label="Expires">
        <FromNow time={time} />
      </td>
    );
  }
  return (
    <td>
      <span class="badge danger" title={time}>
        Expired
      </span>
    </td>
  );
}

export function KeyTable({
  keys,
  isFiltered,
  onRevoke,
}: { keys: AccessKey[] } & TableProps<AccessKey>) {
  // The latest first, so that a key that was just made is in sight.
  const [shown, toggle] = useFirst(keys.toReversed(), FIRST, "keys");
  if (keys.length === 0) {
    if (isFiltered) return <Blank title="No key matches" />;
    return <Blank title="No keys yet">Add one for each job, and for anyone without OIDC.</Blank>;
  }
  return (
    <>
      <table>
        <Head titles={["Name", "Role", "Made", "Expires"]} />
        <tbody>
          {shown.map((key) => (
            <tr key={key.id}>
              <Name name={key.name} detail={key.id} />
              <td>
                <span class={`badge ${key.role}`}>{key.role}</span>
              </td>
              {key.created_at ? (
                <td class="clip" data-label="Made" title={printable(key.created_by ?? "")}>
                  <FromNow time={key.created_at} /> by {printable(key.created_by ?? "")}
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
                  <button
                    type="button"
                    class="cautious"
                    aria-label={`Revoke the key ${key.id} of ${printable(key.name)}`}
                    onClick={() => onRevoke(key)}
                  >
                    Revoke…
                  </button>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {toggle}
    </>
  );
}

export const userOf = ({ user }: Grant) => user ?? "an unknown user";

export function GrantTable({
  grants,
  isFiltered,
  onRevoke,
}: { grants: Grant[] } & TableProps<Grant>) {
  const [shown, toggle] = useFirst(grants, FIRST, "clients");
  if (grants.length === 0) {
    if (isFiltered) return <Blank title="No client matches" />;
    return (
      <Blank title="No client is signed in">
        An app shows here once someone approves it in the browser. One that sends a key does not.
      </Blank>
    );
  }
  return (
    <>
      <table>
        <Head titles={["User and client", "Scope", "Signed in", "Expires"]} />
        <tbody>
          {shown.map((grant) => (
            <tr key={grant.id}>
              <Name name={userOf(grant)} detail={grant.client} />
              <td>
                {grant.scope.split(" ").includes("logs:admin") ? (
                  <span class="badge operator">everyone's logs</span>
                ) : (
                  <span class="badge">own logs</span>
                )}
              </td>
              <td data-label="Signed in">
                <FromNow time={grant.created_at} />
              </td>
              {grant.expires_at ? <Expiry time={grant.expires_at} /> : <td />}
              <td>
                <button
                  type="button"
                  class="cautious"
                  aria-label={`Revoke ${printable(grant.client)} of ${printable(userOf(grant))}`}
                  onClick={() => onRevoke(grant)}
                >
                  Revoke…
                </button>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {toggle}
    </>
  );
}
