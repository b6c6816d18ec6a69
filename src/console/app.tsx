import { useErrorBoundary, useLayoutEffect, useRef } from "preact/hooks";
import type { Me } from "../client/index.ts";
import { printable } from "../echo/printable.ts";
import { AccessPage } from "./access/access-page.tsx";
import { asError } from "./data/errors.ts";
import { isOperator, mayEmit, SignedIn, signOut, useSignIn } from "./data/me.ts";
import { useRequest } from "./data/use-request.ts";
import { InspectorPage } from "./inspector/inspector-page.tsx";
import { OverviewPage } from "./overview/overview-page.tsx";
import { Button } from "./parts/controls.tsx";
import { Blank, Problem } from "./parts/notices.tsx";
import { Link, useAddress } from "./router.tsx";
import { SearchPage } from "./search/search-page.tsx";
import { SessionPage } from "./session/session-page.tsx";
import { SessionsPage } from "./sessions/sessions-page.tsx";

const SESSION = /^\/console\/sessions\/([^/]+)(?:\/(rejections)|\/messages\/([1-9]\d{0,14}))?\/?$/;

const SECTIONS = [
  { href: "/console", name: "Sessions", Page: SessionsPage },
  { href: "/console/search", name: "Search", Page: SearchPage },
  { href: "/console/overview", name: "Overview", Page: OverviewPage },
  { href: "/inspector", name: "Inspector", Page: InspectorPage, isFor: mayEmit },
  { href: "/console/access", name: "Access", Page: AccessPage, isFor: isOperator },
];

export function App() {
  const address = useAddress();
  const me = useSignIn();
  const leaving = useRequest(signOut);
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

  return (
    <>
      <header class="top-bar across">
        <Link class="brand across" href="/console" aria-label="Echo MCP">
          <img src="/console/assets/icon.svg" alt="" width={24} height={24} />
          <span class="wide-only">Echo MCP</span>
        </Link>
        <nav class="across" aria-label="Console">
          {SECTIONS.filter(({ isFor }) => isFor?.(me) ?? true).map(({ href, name }) => (
            <Link key={href} href={href} aria-current={href === section?.href && "page"}>
              {name}
            </Link>
          ))}
        </nav>
        {me && (
          <p class="across wide-only fine">
            <span class="clip">{printable(me.user)}</span>
            {me.user !== me.role && <span class="badge">{me.role}</span>}
          </p>
        )}
        <Button icon="leave" class="quiet sign-out" aria-label="Sign out" onClick={leaving.submit}>
          <span>Sign out</span>
        </Button>
      </header>
      <main ref={main} tabIndex={-1}>
        <Problem error={leaving.error} />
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
  const path = pathname.replace(/\/$/, "").replace(/^\/console\/sessions$/, "/console");
  const section = SECTIONS.find(({ href }) => href === path);
  if (section) return <section.Page params={searchParams} me={me} />;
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
      id={id}
      tab={rejections ? "rejections" : "messages"}
      seq={seq === undefined ? undefined : Number(seq)}
      params={searchParams}
    />
  );
}
