import { html } from "hono/html";
import type { Site } from "../site.ts";
import { type Problem, page } from "./layout.ts";
import { keyField, problemNote, providerName, serverName } from "./parts.ts";

/** The console's sign-in page. `next` is where it leads. */
export function signInPage(site: Site, next: string, problem?: Problem): Promise<Response> {
  const { keys, oidc } = site.settings;
  // The link is absolute, so that the attempt's cookie is set where the provider will return.
  const providerLink =
    oidc &&
    html`<a class="button primary" href="${site.origin}/oidc/start?${new URLSearchParams({ next })}">Continue with ${providerName(oidc)}</a>`;
  const keyForm =
    keys.length > 0 &&
    html`<form method="post" action="/console/sign-in">
<input type="hidden" name="next" value="${next}">
${keyField(site)}
<button type="submit" class="${!oidc && "primary"}">Sign in</button>
</form>`;
  return page({
    title: "Sign in",
    status: problem?.status,
    footer: serverName(site),
    content: html`<h1>Sign in to the console</h1>
<p>See what agents have emitted, as it happens.</p>
${problemNote(problem)}
${providerLink}
${providerLink && keyForm && html`<p class="or">or</p>`}
${keyForm}`,
  });
}
