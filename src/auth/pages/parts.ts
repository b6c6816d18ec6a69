import { html } from "hono/html";
import type { OidcSettings } from "../../platform/settings.ts";
import type { Site } from "../site.ts";
import type { Problem } from "./layout.ts";

export const problemNote = (problem: Problem | undefined) =>
  problem && html`<p class="problem" role="alert">${problem.message}</p>`;

export const keyField = ({ env, settings }: Site) => html`<div>
<label for="key">Access key</label>
<input id="key" name="key" type="password" autocomplete="current-password" aria-describedby="key-hint" ${!settings.oidc && "required autofocus"}>
<small id="key-hint">${
  env.ECHO_LOCAL
    ? html`See <code>ECHO_KEYS</code> in this server’s <code>.dev.vars</code> or environment.`
    : "An operator of this server can give you one."
}</small>
</div>`;

export const providerName = ({ issuer }: OidcSettings): string => new URL(issuer).hostname;

export const serverName = ({ origin }: Site) => html`Server: ${new URL(origin).host}`;
