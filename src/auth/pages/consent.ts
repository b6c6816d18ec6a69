import type { ConsentDescription } from "@cloudflare/workers-oauth-provider";
import { html } from "hono/html";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { takesKeys } from "../keys/key-form.ts";
import type { Site } from "../site.ts";
import { type Problem, page } from "./layout.ts";
import { keyField, problemNote, providerName, serverName } from "./parts.ts";

interface Consent {
  client: ConsentDescription;
  /** The redirect URI has a private-use scheme. */
  opensApp: boolean;
  asksForAdmin: boolean;
  action: string;
  handle: string;
}

/** It shows what MCP's authorization spec asks for: the name, who vouches for it, and the redirect's host. */
export async function consentPage(
  site: Site,
  consent: Consent,
  problem?: Problem,
): Promise<Response> {
  const { client, opensApp, asksForAdmin, action, handle } = consent;
  // The client chose its name, so it must not be able to reorder the page or push the facts off it.
  const name = clip(printable(client.clientName), 80);
  const hasKeys = await takesKeys(site);
  return page({
    title: "Connect an app",
    status: problem?.status,
    formLeavesSite: true,
    footer: serverName(site),
    content: html`<h1>Connect <bdi>${name}</bdi>?</h1>
<p>${
      client.clientDomain
        ? html`This app is published by <strong>${client.clientDomain}</strong>.`
        : "This app’s name is not verified."
    }</p>
<dl>
<dt>It will be able to</dt>
<dd><ul>
<li>Emit messages in your name, unless your role is reader</li>
<li>Read your sessions and their messages</li>
${asksForAdmin && html`<li><strong>Read and delete everyone’s logs</strong>, if you are an operator; read them, if you are a reader</li>`}
</ul></dd>
<dt>Access will be sent to</dt>
<dd>${opensApp ? appAddress(client) : html`<strong>${client.redirectHost}</strong>`}</dd>
</dl>
${destinationWarning(consent)}
${problemNote(problem)}
<form method="post" action="${action}">
<input type="hidden" name="handle" value="${handle}">
${hasKeys && keyField(site)}
<div class="actions">
${approveButtons(site, hasKeys)}
<button type="submit" name="decision" value="deny" formnovalidate>Deny</button>
</div>
</form>`,
  });
}

/** The scheme alone decides which app opens, so what looks like a host must not stand out. */
function appAddress({ redirectUri }: ConsentDescription) {
  const { protocol, href } = new URL(redirectUri);
  return html`The app on this device that opens <strong>${clip(protocol, 80)}</strong> links<br>
<small>${clip(href, 200)}</small>`;
}

function destinationWarning({ client, opensApp }: Consent) {
  if (!opensApp && !client.redirectIsLoopback) return undefined;
  const what = opensApp ? "Any app can claim such links." : "That is an app on this computer.";
  return html`<p class="warning">${what} Approve only if you have just started connecting from ${opensApp ? "this one" : "it"}.</p>`;
}

function approveButtons({ settings: { oidc } }: Site, hasKeys: boolean) {
  const approve = (label: string) =>
    html`<button type="submit" name="decision" value="approve" class="primary">${label}</button>`;
  if (!oidc) return approve("Approve");
  const withProvider = `Approve with ${providerName(oidc)}`;
  if (!hasKeys) return approve(withProvider);
  return html`${approve("Approve with this key")}
<button type="submit" name="decision" value="oidc">${withProvider}</button>`;
}
