import type { AnchorHTMLAttributes, TargetedMouseEvent } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";

// The address holds the page, its filters and the open message, so every view can be linked to.

/** An array stands for a parameter that is repeated. */
export type Query = Record<string, string | string[] | undefined>;

/** An address with `kept` as its parameters, but for the changes. An empty value removes one. */
export function withQuery(path: string, changes: Query, kept?: URLSearchParams): string {
  const params = new URLSearchParams(kept);
  for (const [name, values] of Object.entries(changes)) {
    params.delete(name);
    for (const value of [values].flat()) if (value) params.append(name, value);
  }
  return params.size > 0 ? path.replace(/(?=#|$)/, () => `?${params}`) : path;
}

/** This page with other filters, from its start. */
export const filteredHref = (changes: Query) =>
  withQuery(location.pathname, { cursor: "", ...changes }, new URLSearchParams(location.search));

/** A parameter that is on or off, spelt as in the log API. */
export const isOn = (params: URLSearchParams, name: string) =>
  ["true", "1"].includes(params.get(name) ?? "");

export const sessionHref = (id: string) => `/console/sessions/${encodeURIComponent(id)}`;
/** With its `time`, the link tells this message from the one that a later log has at that `seq`. */
export const messageHref = (id: string, seq: number, time?: string) =>
  `${sessionHref(id)}/messages/${seq}${time ? `#${time}` : ""}`;

export function navigate(
  href: string,
  { replace, state }: { replace?: boolean; state?: string } = {},
): void {
  history[replace ? "replaceState" : "pushState"](state, "", href);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Changes some of the address's parameters. */
export function setParams(changes: Query, path = location.pathname + location.hash): void {
  navigate(withQuery(path, changes, new URLSearchParams(location.search)), { replace: true });
}

export function useAddress(): URL {
  const [href, setHref] = useState(location.href);
  useLayoutEffect(() => {
    const update = () => setHref(location.href);
    addEventListener("popstate", update);
    return () => removeEventListener("popstate", update);
  }, []);
  return new URL(href);
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Echo MCP`;
  }, [title]);
}

type LinkProps = Pick<
  AnchorHTMLAttributes<HTMLAnchorElement>,
  "id" | "class" | "title" | "children" | "aria-current" | "aria-label"
> & { href: string; onFollow?(): void };

export function Link({ href, onFollow, ...props }: LinkProps) {
  function follow(event: TargetedMouseEvent<HTMLAnchorElement>) {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    // By the second click of a double click, something else may be under the pointer.
    if (event.detail > 1) return;
    onFollow?.();
    navigate(href, { replace: href === location.pathname + location.search });
  }
  return <a {...props} href={href} onClick={follow} />;
}
