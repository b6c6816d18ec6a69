import type { Me } from "../../../client/index.ts";
import { VERSION } from "../../../echo/version.ts";
import { CliError, EXIT } from "../../errors.ts";
import { keyFor } from "../connect.ts";
import { Finding, strippedHeader } from "./finding.ts";
import { messageOf, type Target } from "./target.ts";

// The checks of getting in. Each gives what it found to be well, and changes nothing.

export async function health(target: Target): Promise<string> {
  const answer = await target.ask("/health");
  if (answer.status !== 200 || Object(answer.json).ok !== true) throw target.unexpected(answer);
  return `${target.url} is ready`;
}

/** Follows the steps of an OAuth client that has only the address of `/mcp`. */
export async function discovery(target: Target): Promise<string> {
  const refusal = await target.ask("/mcp", { method: "POST", body: "{}" });
  if (refusal.status === 400) {
    throw new Finding(
      "A request with no key was let in, so a proxy probably adds an Authorization header.",
      "Remove that from the proxy. With it, everyone is the same user.",
    );
  }
  if (refusal.status !== 401 || !messageOf(refusal)) throw target.unexpected(refusal);
  const pointer = /resource_metadata="(.*?)"/.exec(refusal.headers.get("WWW-Authenticate") ?? "");
  if (!pointer) throw strippedHeader("WWW-Authenticate", "responses");

  const { resource } = await target.json<{ resource: string }>(
    "/.well-known/oauth-protected-resource/mcp",
  );
  const { issuer, token_endpoint } = await target.json<{ issuer: string; token_endpoint: string }>(
    "/.well-known/oauth-authorization-server",
  );
  if (target.url !== target.origin) {
    throw new Finding(
      `Clients are sent to ${issuer} to sign in, since OAuth does not work under a path.`,
      `Access keys work at this address. To check sign-in, run this with --url ${issuer}.`,
      { level: "warn" },
    );
  }
  const stray = [issuer, resource, token_endpoint, pointer[1]]
    .map((address) => URL.parse(`${address}`)?.origin ?? "nothing")
    .find((origin) => byName(origin) !== byName(target.origin));
  if (stray === undefined) return `OAuth clients are sent to ${issuer}`;
  throw new Finding(
    `The server calls itself ${stray}, so a client of ${target.origin} cannot sign in. Either a proxy rewrites the Host header, or PUBLIC_URL names another address.`,
    `Set PUBLIC_URL to ${target.origin}, or give clients the address ${stray}.`,
  );
}

/** The server takes these two for one host. */
const byName = (origin: string) => origin.replace("//127.0.0.1", "//localhost");

export async function operator(target: Target): Promise<string> {
  const exitCode = EXIT.denied;
  try {
    target.key = keyFor(target.origin, "operator");
  } catch (error) {
    if (!(error instanceof CliError)) throw error;
    throw new Finding("There is no usable key.", error.message, { exitCode });
  }
  const answer = await target.ask("/api/me");
  if (answer.status === 401 && messageOf(answer).startsWith("Sign in, or send")) {
    throw strippedHeader("Authorization", "requests", exitCode);
  }
  const mend = "Set ECHO_KEY to the secret (the part after name:role:) of an operator's key.";
  if (answer.status === 401 && messageOf(answer)) {
    throw new Finding("The server refused the key.", mend, { exitCode });
  }
  const me: Me = Object(answer.json);
  if (answer.status !== 200 || !me.user) throw target.unexpected(answer);
  target.user = me.user;
  if (me.role === "operator") return `${me.user} is an operator`;
  const problem = `The key has the role ${me.role}, which could not erase the session of these checks.`;
  throw new Finding(problem, mend, { exitCode });
}

export async function version(target: Target): Promise<string> {
  const { info } = await target.json<{ info?: { version: string } }>("/api/openapi.json");
  if (info?.version === VERSION) return `${VERSION}, the same as this command`;
  throw new Finding(
    `The server has version ${info?.version}, and this command has ${VERSION}.`,
    "Update the older of the two. After a deploy, the old version can answer for some minutes.",
    { level: "warn" },
  );
}
