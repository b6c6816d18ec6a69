import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const CLIENT = { client_id: "echo-mcp", client_secret: "the client's secret & more" };

const signingKey = () => ({
  ...generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" }),
  kid: "only",
});

const LOGIN_PAGE = `<!doctype html><title>Provider</title><form method="post">
<label>Account <input name="account"></label><button>Log in</button></form>`;

/**
 * A real OpenID Connect provider on loopback, for the server at `serverUrl`. An account's id is its
 * address, which is verified unless it starts with "unverified". No account means "cancel".
 */
export async function startProvider(serverUrl, configuration) {
  const http = createServer().listen(0, "127.0.0.1");
  await once(http, "listening");
  const issuer = `http://127.0.0.1:${http.address().port}`;
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [`${serverUrl}/oidc/callback`] }],
    jwks: { keys: [signingKey()] },
    cookies: { keys: ["test cookie key"] },
    claims: { openid: ["sub"], email: ["email", "email_verified"] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_context, id) => ({
      accountId: id,
      claims: () => ({ sub: id, email: id, email_verified: !id.startsWith("unverified") }),
    }),
    ...configuration,
  });

  const controls = {
    issuer,
    env: {
      OIDC_ISSUER: issuer,
      OIDC_CLIENT_ID: CLIENT.client_id,
      OIDC_CLIENT_SECRET: CLIENT.client_secret,
    },
    /** Paths that answer 500, as in an outage. */
    broken: new Set(),
    /** Changes the token endpoint's answer, while it is set. */
    tamper: undefined,
    stop: () => new Promise((resolve) => http.close(resolve).closeAllConnections()),
  };

  provider.use(async (context, next) => {
    await next();
    if (context.path === "/token") controls.tamper?.(context.body);
  });

  async function logIn(request, response) {
    if (request.method === "GET") {
      return response.setHeader("Content-Type", "text/html").end(LOGIN_PAGE);
    }
    const accountId = new URLSearchParams(await text(request)).get("account");
    if (!accountId) {
      return provider.interactionFinished(request, response, { error: "access_denied" });
    }
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope("openid email");
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  }

  const handle = provider.callback();
  http.on("request", (request, response) => {
    if (controls.broken.has(request.url)) response.writeHead(500).end();
    else if (request.url.startsWith("/interaction/")) logIn(request, response);
    else handle(request, response);
  });
  return controls;
}

/** Follows a redirect to the provider and logs in there. Gives the URL of the way back, unopened. */
export async function logInAtProvider(visitor, redirect, account) {
  const start = await visitor.open(redirect.location);
  const finished = await visitor.submit(await visitor.open(start.location), { account });
  return (await visitor.open(finished.location)).location;
}
