import { catalog } from "../platform/catalog.ts";
import type { Env } from "../platform/env.ts";
import { oncePer } from "../platform/once.ts";
import {
  assertKnownSchemas,
  type Settings,
  SettingsError,
  settingsOf,
} from "../platform/settings.ts";
import { type Kv, patientKv } from "./kv.ts";
import { createOAuth, type OAuth } from "./oauth/provider.ts";

/** The server as it is seen at one origin. Made once, so that no request pays for it. */
export interface Site {
  env: Env;
  settings: Settings;
  /** `PUBLIC_URL`, or else the request's origin. */
  origin: string;
  /** Sign-in reaches `OAUTH_KV` only through this. */
  kv: Kv;
  oauth: OAuth;
}

/** The Hono environment of the routes that need no caller. */
export interface Public {
  Bindings: Site;
}

/** A wildcard route can bring any number of host names. */
const MAX_SITES = 32;
const sitesOf = oncePer((_: Env) => new Map<string, Site>());

export function siteAt(env: Env, settings: Settings, origin: string): Site {
  const known = sitesOf(env);
  let site = known.get(origin);
  if (site) return site;
  if (known.size >= MAX_SITES) known.clear();
  const kv = patientKv(env.OAUTH_KV);
  site = { env, settings, origin, kv, oauth: createOAuth(env, kv, origin) };
  known.set(origin, site);
  return site;
}

const SCHEMA_IDS = catalog.named.map(({ id }) => id);

/** The settings, if they let anybody in. */
export function usableSettings(env: Env): Settings {
  const settings = settingsOf(env);
  assertKnownSchemas(settings, SCHEMA_IDS);
  const { keys, oidc } = settings;
  const lists = [keys, oidc?.allowedUsers, oidc?.operators, oidc?.readers];
  if (lists.some((list) => list?.length)) return settings;
  throw new SettingsError(
    oidc
      ? "Nobody may sign in. Set ALLOWED_USERS or OPERATORS, or set ECHO_KEYS."
      : "There is no way to sign in. Set ECHO_KEYS, or set OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET and ALLOWED_USERS.",
  );
}
