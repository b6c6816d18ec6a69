import { useRef, useState } from "preact/hooks";
import type { AccessKey, Grant, Me } from "../../client/index.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { Blank, Loading, Problem } from "../parts/notices.tsx";
import { SearchField } from "../parts/search-field.tsx";
import { Link, setParams, useTitle } from "../router.tsx";
import { GrantTable, KeyTable } from "./access-tables.tsx";
import { AddKey } from "./add-key.tsx";
import { RevokeGrant, RevokeKey } from "./revoke.tsx";

export const mayManageAccess = (me: Me | undefined) => me?.role === "operator";

export function AccessPage({ params, me }: { params: URLSearchParams; me?: Me }) {
  useTitle("Access");
  if (!me) return <Loading />;
  if (mayManageAccess(me)) return <Access me={me} wanted={params.get("q") ?? ""} />;
  return (
    <Blank title="Only operators manage access">
      <Link href="/console">See the sessions</Link>
    </Blank>
  );
}

/** The last list stays up while the next loads. Neither is polled: each grant costs KV reads. */
function useList<T>(version: number, load: (call: { signal: AbortSignal }) => Promise<T[]>) {
  const { data, error } = useResource(`${version}`, (signal) => load({ signal }));
  const last = useRef<T[]>(undefined);
  if (data || error) last.current = data;
  return { items: last.current, error };
}

type Open = "new" | { key: AccessKey } | { grant: Grant };

function Access({ me, wanted }: { me: Me; wanted: string }) {
  const [version, setVersion] = useState(0);
  const [open, setOpen] = useState<Open>();
  const keys = useList(version, echo.listKeys);
  const grants = useList(version, echo.listGrants);
  // Also after a failure, since a request whose answer was lost may have done its work.
  const reload = () => setVersion((before) => before + 1);
  const dialog = { onSent: reload, onClose: () => setOpen(undefined) };
  const isWanted = (...texts: (string | null)[]) =>
    texts.some((text) => text?.toLowerCase().includes(wanted.trim().toLowerCase()));

  return (
    <div class="page access">
      <div class="page-head">
        <h1>Access</h1>
        <p class="muted">Who can reach this server, and with what.</p>
        <div class="actions">
          <button type="button" class="primary" onClick={() => setOpen("new")}>
            Add a key…
          </button>
        </div>
      </div>
      <div class="toolbar">
        <SearchField
          label="Find a name or a client"
          value={wanted}
          onSearch={(q) => setParams({ q })}
        />
      </div>
      <section class="card" aria-label="Keys">
        <header>
          <h2>Keys</h2>
        </header>
        <Problem error={keys.error} />
        {!keys.items && !keys.error && <Loading />}
        {keys.items && (
          <KeyTable
            keys={keys.items.filter(({ name, id, created_by }) => isWanted(name, id, created_by))}
            isFiltered={wanted !== ""}
            onRevoke={(key) => setOpen({ key })}
          />
        )}
      </section>
      <section class="card" aria-label="Signed-in clients">
        <header>
          <h2>Signed-in clients</h2>
        </header>
        <Problem error={grants.error} />
        {!grants.items && !grants.error && <Loading />}
        {grants.items && (
          <GrantTable
            grants={grants.items.filter(({ user, client }) => isWanted(user, client))}
            isFiltered={wanted !== ""}
            onRevoke={(grant) => setOpen({ grant })}
          />
        )}
      </section>
      {open === "new" ? (
        <AddKey {...dialog} />
      ) : open && "key" in open ? (
        <RevokeKey accessKey={open.key} me={me} {...dialog} />
      ) : (
        open && <RevokeGrant grant={open.grant} {...dialog} />
      )}
    </div>
  );
}
