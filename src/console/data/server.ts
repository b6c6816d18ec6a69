import { Http } from "../../client/http.ts";
import { createClient } from "../../client/index.ts";

async function withCookie(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  // Without a cookie, the page's own address serves the sign-in form.
  if (response.status === 401) location.reload();
  return response;
}

/** The log API, as the person who is signed in. */
export const echo = createClient({ url: location.origin, fetch: withCookie });

/** The console's own routes, which are no part of the log API. */
export const consoleRoutes = new Http({
  url: location.origin,
  fetch: (url, init) => withCookie(url, { ...init, redirect: "follow" }),
});
