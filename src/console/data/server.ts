import { Http } from "../../client/http.ts";
import { createClient } from "../../client/index.ts";

/** The header `Date` has only whole seconds, and takes a while to arrive. */
const LEAST_SKEW_MS = 3000;
let skewMs = 0;

/** The time by the server's clock, so that a wrong one here makes no session look silent. */
export const serverNow = () => Date.now() + skewMs;

async function withCookie(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  const skew = Date.parse(response.headers.get("Date") ?? "") - Date.now();
  skewMs = Math.abs(skew) > LEAST_SKEW_MS ? skew : 0;
  // Without a cookie, the page's own address serves the sign-in form.
  if (response.status === 401) location.reload();
  return response;
}

/** The log API, as the person who is signed in. */
export const SERVER = { url: location.origin, fetch: withCookie };
export const echo = createClient(SERVER);

/** The console's own routes, which are no part of the log API. */
export const consoleRoutes = new Http({
  url: location.origin,
  fetch: (url, init) => withCookie(url, { ...init, redirect: "follow" }),
});
