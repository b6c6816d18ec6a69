import * as z from "zod";
import { ROLES, type Role } from "../contract/roles.ts";
import { SCHEMALESS_ID } from "../echo/catalog.ts";
import { LIMITS } from "../echo/limits.ts";
import { entraTenant, isEntra } from "./entra.ts";
import { oncePer } from "./once.ts";

type SettingName = keyof typeof schema.shape;

export type RawSettings = { [name in SettingName]?: string | number };

const JURISDICTIONS = ["eu", "us", "fedramp", "fedramp-high"] as const;

export interface AccessKey {
  name: string;
  role: Role;
  secret: string;
}

export interface OidcSettings {
  issuer: string;
  clientId: string;
  clientSecret: string;
  /** Lower-cased addresses and `@domain`s. */
  allowedUsers: string[];
  operators: string[];
  readers: string[];
}

export interface WebhookSettings {
  /** Its path and query may hold a secret. */
  url: string;
  secrets: string[];
  /** None means all. */
  schemas: string[] | undefined;
  /** Not a bad setting if false: that would stop the whole server, for a fault that loses nothing. */
  isCallable: boolean;
}

export type Settings = ReturnType<typeof parse>;

/** Its message has one line per fault, each naming its setting and never a secret. */
export class SettingsError extends Error {}

export const isLoopback = (hostname: string): boolean =>
  /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/.test(hostname);

const isRemoteAddress = (hostname: string) =>
  /^[\d.]+$|^\[/.test(hostname) && !isLoopback(hostname);

/** OAuth 2.1 §1.5: plain HTTP is only for loopback. */
export const isSecure = (url: URL): boolean =>
  url.protocol === "https:" || (url.protocol === "http:" && isLoopback(url.hostname));

const amount = (fallback: number) =>
  z.coerce
    .number("must be a number")
    .min(0, "must be 0 or more")
    .max(1_000_000, "must be at most 1000000; 0 means no limit")
    .default(fallback);

const list = <T>(entry: z.ZodType<T, string>) =>
  z
    .string()
    .default("")
    .transform((text) => text.split(",").flatMap((part) => part.trim() || []))
    .pipe(z.array(entry));

/** A URL with no credentials, query or fragment, which also passes `test`. */
const url = (message: string, test: (url: URL) => boolean) =>
  z.string().refine((text) => {
    if (!URL.canParse(text) || /[@?#*\s]/.test(text)) return false;
    const parsed = new URL(text);
    return /^[\w.:[\]-]+$/.test(parsed.host) && test(parsed);
  }, message);

const isBare = (url: URL) => url.pathname.length <= 1;

// `URL.origin` is "null" for a scheme such as `chrome-extension:`.
const originOf = (text: string) => `${new URL(text).protocol}//${new URL(text).host}`;

const accessKey = z
  .string()
  .regex(/^[^:]+:[^:]+:/, "must have the form name:role:secret")
  .transform((entry) => {
    const [name = "", role = "", ...secret] = entry.split(":");
    return { name: name.trim(), role: role.trim(), secret: secret.join(":").trim() };
  })
  .pipe(
    z.object({
      name: z.string().max(256, "must have a name of at most 256 characters"),
      role: z.enum(ROLES, "must have the role agent, reader or operator"),
      secret: z
        .string()
        .min(24, "must have a secret of 24 or more characters")
        .regex(/^[ -~]*$/, "must have a secret of printable ASCII, as it travels in a header")
        .refine(
          (secret) => !/^[ -~]*:(agent|reader|operator):[ -~]*$/.test(secret),
          "seems to hold two keys; put a comma between them",
        ),
    }),
  );

const distinctSecrets = z.custom<AccessKey[]>().superRefine((keys, context) => {
  keys.forEach((key, index) => {
    const first = keys.findIndex((other) => other.secret === key.secret);
    const message = `has the same secret as entry ${first + 1}`;
    if (first < index) context.addIssue({ code: "custom", path: [index], message });
  });
});

const people = list(
  z
    .string()
    .regex(/^[^\s@:*]*@[^\s@:*;]+$/, "must be an address or an @domain")
    .toLowerCase(),
);

const webhookUrl = z.string().refine((text) => {
  const parsed = URL.canParse(text) && !/\s/.test(text) ? new URL(text) : undefined;
  return parsed && isSecure(parsed) && !parsed.username && !parsed.password;
}, "must be one https URL, or an http one on loopback, with no user name or password");

// Standard Webhooks, "Signature scheme": 24 bytes or more.
const webhookSecret = z
  .string()
  .regex(
    /^whsec_(?:[A-Za-z0-9+/]{4}){8,}(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/,
    "must be whsec_ and then 24 or more bytes in Base64, as from `openssl rand -base64 32`",
  );

const PATIENCE_RULE = "must be a whole number of seconds, 5 or more";

const schema = z.object({
  ECHO_KEYS: list(accessKey).pipe(distinctSecrets),
  OIDC_ISSUER: url(
    "must be an https URL, without /.well-known/openid-configuration",
    (url) => isSecure(url) && !url.pathname.includes("/.well-known/"),
  )
    .refine(
      (issuer) => !isEntra(issuer) || entraTenant(issuer),
      "must name your own tenant by its id, as in https://login.microsoftonline.com/<tenant id>/v2.0, since common, organizations and consumers admit accounts that others control",
    )
    .optional(),
  OIDC_CLIENT_ID: z.string().default(""),
  OIDC_CLIENT_SECRET: z.string().default(""),
  ALLOWED_USERS: people,
  OPERATORS: people,
  READERS: people,
  PUBLIC_URL: url(
    "must be an https origin with no path, such as https://echo.example.com",
    (url) => isSecure(url) && isBare(url),
  )
    .transform(originOf)
    .optional(),
  ALLOWED_ORIGINS: list(
    url("must be an origin such as https://app.example.com", isBare).transform(originOf),
  ),
  RETENTION_DAYS: amount(30),
  RATE_LIMIT: amount(500),
  SILENT_AFTER: z.coerce
    .number(PATIENCE_RULE)
    .int(PATIENCE_RULE)
    .min(LIMITS.patienceSeconds.least, PATIENCE_RULE)
    .max(LIMITS.patienceSeconds.most, PATIENCE_RULE)
    .optional(),
  SCHEMALESS: z
    .string()
    .regex(/^(on|off)$/i, "must be on or off")
    .optional(),
  JURISDICTION: z.enum(JURISDICTIONS, `must be one of ${JURISDICTIONS.join(", ")}`).optional(),
  WEBHOOK_URL: webhookUrl.optional(),
  WEBHOOK_SECRET: list(webhookSecret).refine(
    (secrets) => secrets.length <= 2,
    "must be one secret, or two during a rotation",
  ),
  WEBHOOK_SCHEMAS: list(z.string()),
});

export const SETTING_NAMES = Object.keys(schema.shape) as SettingName[];

/** Validates the settings, once for each `env`. */
export const settingsOf = oncePer(parse);

function parse(raw: RawSettings) {
  const given = Object.fromEntries(
    SETTING_NAMES.map((name) => [name, String(raw[name] ?? "").trim() || undefined]),
  );
  const { data, error } = schema.safeParse(given);
  const faults = [...(error?.issues.map(describeIssue) ?? []), ...missingOidcSettings(given)];
  if (given.WEBHOOK_URL && !/[^\s,]/.test(given.WEBHOOK_SECRET ?? "")) {
    faults.push("WEBHOOK_SECRET must be set with WEBHOOK_URL.");
  }
  if (!data || faults.length > 0) throw new SettingsError(faults.join("\n"));
  return {
    /** 0 keeps logs for ever. */
    retentionMs: data.RETENTION_DAYS * 24 * 60 * 60 * 1000,
    /** Echoes a second in one session; 0 is off. */
    rateLimit: data.RATE_LIMIT,
    /** The patience, in seconds, of a session that has none of its own. */
    silentAfter: data.SILENT_AFTER,
    jurisdiction: data.JURISDICTION,
    keys: data.ECHO_KEYS,
    oidc: data.OIDC_ISSUER
      ? {
          issuer: data.OIDC_ISSUER,
          clientId: data.OIDC_CLIENT_ID,
          clientSecret: data.OIDC_CLIENT_SECRET,
          allowedUsers: data.ALLOWED_USERS,
          operators: data.OPERATORS,
          readers: data.READERS,
        }
      : undefined,
    /** An origin, with no trailing slash. */
    publicUrl: data.PUBLIC_URL,
    allowedOrigins: data.ALLOWED_ORIGINS,
    webhook: data.WEBHOOK_URL
      ? {
          url: data.WEBHOOK_URL,
          secrets: data.WEBHOOK_SECRET,
          isCallable: "ECHO_LOCAL" in raw || !isRemoteAddress(new URL(data.WEBHOOK_URL).hostname),
          schemas: data.WEBHOOK_SCHEMAS.length > 0 ? data.WEBHOOK_SCHEMAS : undefined,
        }
      : undefined,
  };
}

/** It never throws, since the catalog is also read where bad settings are reported. */
export const hasSchemaless = (raw: RawSettings) => !/^\s*off\s*$/i.test(String(raw.SCHEMALESS));

/** The part of the settings that depends on the schemas. A mistyped id would send nothing. */
export function assertKnownSchemas({ webhook }: Settings, served: readonly string[]): void {
  const at =
    webhook?.schemas?.findIndex((id) => id !== SCHEMALESS_ID && !served.includes(id)) ?? -1;
  if (at < 0) return;
  throw new SettingsError(`WEBHOOK_SCHEMAS entry ${at + 1} is not the id of a schema.`);
}

/** An entry is named by its place, since a mistyped one may hold a secret anywhere. */
function describeIssue({ path: [name, index], message }: z.core.$ZodIssue): string {
  return `${String(name)} ${typeof index === "number" ? `entry ${index + 1} ` : ""}${message}.`;
}

function missingOidcSettings(given: Record<string, string | undefined>): string[] {
  const names = ["OIDC_ISSUER", "OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET"];
  const present = names.find((name) => given[name]);
  if (!present) return [];
  return names.filter((name) => !given[name]).map((name) => `${name} must be set with ${present}.`);
}
