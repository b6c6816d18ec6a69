import { useState } from "preact/hooks";
import type { AccessKey, Grant, Me } from "../../client/index.ts";
import { isOperator } from "../data/me.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { Button } from "../parts/controls.tsx";
import { Blank, Loading } from "../parts/notices.tsx";
import { SearchField } from "../parts/text-field.tsx";
import { Link, setParams, useTitle } from "../router.tsx";
import { GrantTable, KeyTable } from "./access-tables.tsx";
import { AddKey } from "./add-key.tsx";
import { RevokeGrant, RevokeKey } from "./revoke.tsx";

export function AccessPage({ params, me }: { params: URLSearchParams; me?: Me }) {
  useTitle("Access");
  if (!me) return <Loading />;
  if (isOperator(me)) return <Access me={me} wanted={params.get("q") ?? ""} />;
  return (
    <Blank title="Only operators manage access">
      <Link href="/console">See the sessions</Link>
    </Blank>
  );
}

type Open = "new" | { key: AccessKey } | { grant: Grant };

function Access({ me, wanted }: { me: Me; wanted: string }) {
  const [version, setVersion] = useState(0);
  const [open, setOpen] = useState<Open>();
  // Neither is polled: each grant costs KV reads.
  const keys = useResource(`${version}`, (signal) => echo.listKeys({ signal }));
  const grants = useResource(`${version}`, (signal) => echo.listGrants({ signal }));
  // Also after a failure, since a request whose answer was lost may have done its work.
  const reload = () => setVersion((before) => before + 1);
  const dialog = { onSent: reload, onCancel: () => setOpen(undefined) };
  const isWanted = (...texts: (string | null)[]) =>
    texts.some((text) => text?.toLowerCase().includes(wanted.trim().toLowerCase()));

  return (
    <div class="page access">
      <div class="page-head">
        <h1>Access</h1>
        <p class="muted wide-only">Who can reach this server, and with what.</p>
        <div class="actions">
          <Button class="primary" onClick={() => setOpen("new")}>
            Add a key…
          </Button>
        </div>
      </div>
      <div class="toolbar">
        <SearchField
          label="Find a name or a client"
          value={wanted}
          onSearch={(q) => setParams({ q })}
        />
      </div>
      <KeyTable
        rows={keys.last?.filter(({ name, id, created_by }) => isWanted(name, id, created_by))}
        error={keys.error}
        isFiltered={wanted !== ""}
        onRevoke={(key) => setOpen({ key })}
      />
      <GrantTable
        rows={grants.last?.filter(({ user, client }) => isWanted(user, client))}
        error={grants.error}
        isFiltered={wanted !== ""}
        onRevoke={(grant) => setOpen({ grant })}
      />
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
