import { z } from "zod";

const amount = (fallback: number) =>
  z.coerce.number("must be a number").min(0, "must be 0 or more").default(fallback);

const schema = z.object({
  RETENTION_DAYS: amount(30),
  RATE_LIMIT: amount(500),
  JURISDICTION: z.enum(["eu", "fedramp"], "must be eu or fedramp").optional(),
});

export const SETTING_NAMES = [
  "ECHO_KEYS",
  "OIDC_ISSUER",
  "OIDC_CLIENT_ID",
  "OIDC_CLIENT_SECRET",
  "ALLOWED_USERS",
  "OPERATORS",
  "PUBLIC_URL",
  "ALLOWED_ORIGINS",
  "RETENTION_DAYS",
  "RATE_LIMIT",
  "JURISDICTION",
] as const;

export type RawSettings = { [name in (typeof SETTING_NAMES)[number]]?: string | number };

export interface Settings {
  /** 0 keeps logs for ever. */
  retentionMs: number;
  /** Echoes a second in one session; 0 is off. */
  rateLimit: number;
  jurisdiction: "eu" | "fedramp" | undefined;
}

/** Its message has one line per fault, each naming its setting and never a secret. */
export class SettingsError extends Error {}

const parsed = new WeakMap<RawSettings, Settings>();

/** Validates the settings, once for each `env`. */
export function settingsOf(raw: RawSettings): Settings {
  let settings = parsed.get(raw);
  if (!settings) {
    settings = parse(raw);
    parsed.set(raw, settings);
  }
  return settings;
}

function parse(raw: RawSettings): Settings {
  const given = SETTING_NAMES.map((name) => [name, String(raw[name] ?? "").trim() || undefined]);
  const { data, error } = schema.safeParse(Object.fromEntries(given));
  if (error) {
    throw new SettingsError(
      error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}.`).join("\n"),
    );
  }
  return {
    retentionMs: data.RETENTION_DAYS * 24 * 60 * 60 * 1000,
    rateLimit: data.RATE_LIMIT,
    jurisdiction: data.JURISDICTION,
  };
}
