import { useErrorBoundary, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Me } from "../client/index.ts";
import { printable } from "../echo/printable.ts";
import { Icon } from "../ui/icon.tsx";
import { AccessPage, mayManageAccess } from "./access/access-page.tsx";
import { asError } from "./data/errors.ts";
import { mayEmit, SignedIn } from "./data/me.ts";
import { echo, postToConsole } from "./data/server.ts";
import { useResource } from "./data/use-resource.ts";
import { forgetDrafts } from "./inspector/drafts.tsx";
import { InspectorPage } from "./inspector/inspector-page.tsx";
import { OverviewPage } from "./overview/overview-page.tsx";
import { Blank, Problem } from "./parts/notices.tsx";
import { Link, useAddress } from "./router.tsx";
import { SearchPage } from "./search/search-page.tsx";
import { SessionPage } from "./session/session-page.tsx";
import { SessionsPage } from "./sessions/sessions-page.tsx";

const SESSION = /^\/console\/sessions\/([^/]+)(?:\/(rejections)|\/messages\/([1-9]\d{0,14}))?\/?$/;

const SECTIONS = [
  { href: "/console", name: "Sessions" },
  { href: "/console/search", name: "Search" },
  { href: "/console/overview", name: "Overview" },
  { href: "/inspector", name: "Inspector", isFor: mayEmit },
  { href: "/console/access", name: "Access", isFor: mayManageAccess },
];

export function App() {
  const address = useAddress();
  const { data: me } = useResource("me", (signal) => echo.getMe({ signal }));
  const [problem, setProblem] = useState<Error>();
  const [crash, forgetCrash] = useErrorBoundary();
  const main = useRef<HTMLElement>(null);
  const section = SECTIONS.findLast(({ href }) => address.pathname.startsWith(href));

  // As after a page load, the keyboard starts from the top of a new page.
  const page = address.pathname.split("/").slice(0, 4).join("/");
  const shownPage = useRef(page);
  useLayoutEffect(() => {
    if (shownPage.current === page) return;
    shownPage.current = page;
    forgetCrash();
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [page]);

  const signOut = () =>
    postToConsole("sign-out").then(
      () => {
        forgetDrafts();
        location.assign("/console");
      },
      (error) => setProblem(asError(error)),
    );

  return (
    <>
      <header class="top-bar">
        <Link class="brand" href="/console" aria-label="Echo MCP">
          <img src="/console/assets/icon.svg" alt="" width={24} height={24} />
          <span>Echo MCP</span>
        </Link>
        <nav aria-label="Console">
          {SECTIONS.filter(({ isFor }) => isFor?.(me) ?? true).map(({ href, name }) => (
            <Link key={href} href={href} aria-current={href === section?.href && "page"}>
              {name}
            </Link>
          ))}
        </nav>
        {me && (
          <p class="who">
            <span class="clip">{printable(me.user)}</span>
            {me.user !== me.role && <span class="badge">{me.role}</span>}
          </p>
        )}
        <button type="button" class="quiet sign-out" aria-label="Sign out" onClick={signOut}>
          <Icon name="leave" />
          <span>Sign out</span>
        </button>
      </header>
      <main ref={main} tabIndex={-1}>
        <Problem error={problem} />
        {crash ? (
          <Blank title="This page failed">
            {asError(crash).message} <a href="/console">Start again</a>
          </Blank>
        ) : (
          <SignedIn.Provider value={me}>
            <Page address={address} me={me} />
          </SignedIn.Provider>
        )}
      </main>
    </>
  );
}

function Page({ address: { pathname, searchParams }, me }: { address: URL; me?: Me }) {
  if (/^\/inspector\/?$/.test(pathname)) return <InspectorPage params={searchParams} />;
  if (/^\/console\/search\/?$/.test(pathname)) return <SearchPage params={searchParams} me={me} />;
  if (/^\/console\/access\/?$/.test(pathname)) return <AccessPage params={searchParams} me={me} />;
  if (/^\/console\/overview\/?$/.test(pathname)) {
    return <OverviewPage params={searchParams} me={me} />;
  }
  if (/^\/console(\/sessions)?\/?$/.test(pathname)) {
    return <SessionsPage params={searchParams} me={me} />;
  }
  const [, id, rejections, seq] = SESSION.exec(pathname) ?? [];
  if (id === undefined) {
    return (
      <Blank title="There is no such page">
        <Link href="/console">See all sessions</Link>
      </Blank>
    );
  }
  return (
    <SessionPage
      key={id}
      id={decodeURIComponent(id)}
      tab={rejections ? "rejections" : "messages"}
      seq={seq === undefined ? undefined : Number(seq)}
      params={searchParams}
      isOperator={me?.role === "operator"}
    />
  );
}
