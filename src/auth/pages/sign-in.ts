import { html } from "hono/html";
import type { OidcSettings } from "../../platform/settings.ts";
import { takesKeys } from "../keys/key-form.ts";
import type { Site } from "../site.ts";
import { type Problem, page } from "./layout.ts";
import { keyField, problemNote, providerName, serverName } from "./parts.ts";

/** The console's sign-in page. `next` is where it leads. */
export async function signInPage(site: Site, next: string, problem?: Problem): Promise<Response> {
  const { oidc } = site.settings;
  const providerLink = oidc && linkToProvider(site, oidc, next, problem?.status === 403);
  const keyForm =
    (await takesKeys(site)) &&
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

function linkToProvider({ origin }: Site, oidc: OidcSettings, next: string, refused: boolean) {
  const query = new URLSearchParams(refused ? { next, account: "other" } : { next });
  const label = refused ? "Use another account" : `Continue with ${providerName(oidc)}`;
  // It is absolute, so that the attempt's cookie is set where the provider will return.
  return html`<a class="button primary" href="${origin}/oidc/start?${query}">${label}</a>`;
}
