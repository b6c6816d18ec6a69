import { useState } from "preact/hooks";
import type { AccessKey, Grant, Me } from "../../client/index.ts";
import { count } from "../../ui/format.ts";
import { isOperator } from "../data/me.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { Button } from "../parts/controls.tsx";
import { Blank, Caveat, Loading } from "../parts/notices.tsx";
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

async function firstGrants(pages: number, signal: AbortSignal) {
  const all: Grant[] = [];
  let left = pages;
  for await (const { grants, next_cursor } of echo.grantPages({ limit: 200, signal })) {
    all.push(...grants);
    if (--left === 0 && next_cursor) return { all, hasMore: true };
  }
  return { all, hasMore: false };
}

type Open = "new" | { key: AccessKey } | { grant: Grant };

function Access({ me, wanted }: { me: Me; wanted: string }) {
  const [version, setVersion] = useState(0);
  const [open, setOpen] = useState<Open>();
  // Neither is polled: each grant costs KV reads.
  const keys = useResource(`${version}`, (signal) => echo.listKeys({ signal }));
  const [pages, setPages] = useState(1);
  const grants = useResource(`${version} ${pages}`, (signal) => firstGrants(pages, signal));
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
        rows={grants.last?.all.filter(({ user, client }) => isWanted(user, client))}
        error={grants.error}
        isFiltered={wanted !== ""}
        onRevoke={(grant) => setOpen({ grant })}
      />
      {grants.last?.hasMore && (
        <Caveat>
          Only the latest {count(grants.last.all.length)} clients are loaded and searched.{" "}
          <Button class="more" onClick={() => setPages(pages + 1)}>
            Load more
          </Button>
        </Caveat>
      )}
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
