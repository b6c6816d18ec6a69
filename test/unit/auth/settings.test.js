import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { SettingsError, settingsOf } from "../../../src/platform/settings.ts";

const SECRET = "s".repeat(24);
const OIDC = {
  OIDC_ISSUER: "https://id.example.com/a",
  OIDC_CLIENT_ID: "id",
  OIDC_CLIENT_SECRET: SECRET,
};

function faultsOf(raw) {
  try {
    settingsOf(raw);
  } catch (error) {
    if (error instanceof SettingsError) return error.message.split("\n");
    throw error;
  }
  return [];
}

test("blank settings give the defaults, and no way in", () => {
  expect(settingsOf({ ECHO_KEYS: " ", RATE_LIMIT: "", OIDC_ISSUER: "" })).toEqual({
    retentionMs: 30 * 86_400_000,
    rateLimit: 500,
    keys: [],
    allowedOrigins: [],
  });
});

test("settings are read as people write them", () => {
  expect(
    settingsOf({
      ...OIDC,
      ECHO_KEYS: `ci: agent :${SECRET}:1,\n ci:operator:${SECRET}2,`,
      ALLOWED_USERS: "Dev@Example.com, @Example.org",
      PUBLIC_URL: "https://Echo.Example.com:443/",
      ALLOWED_ORIGINS: "http://localhost:6274/, chrome-extension://abc",
      RETENTION_DAYS: 0.5,
    }),
  ).toMatchObject({
    keys: [
      { name: "ci", role: "agent", secret: `${SECRET}:1` },
      { name: "ci", role: "operator", secret: `${SECRET}2` },
    ],
    oidc: {
      issuer: OIDC.OIDC_ISSUER,
      allowedUsers: ["dev@example.com", "@example.org"],
      operators: [],
    },
    publicUrl: "https://echo.example.com",
    allowedOrigins: ["http://localhost:6274", "chrome-extension://abc"],
    retentionMs: 43_200_000,
  });
});

test.each([
  [{ ECHO_KEYS: SECRET }, "ECHO_KEYS entry 1 must have the form name:role:secret"],
  [{ ECHO_KEYS: ` :agent:${SECRET}` }, "ECHO_KEYS entry 1 must have the form"],
  [
    { ECHO_KEYS: `a:${SECRET}:${SECRET}` },
    "ECHO_KEYS entry 1 must have the role agent, reader or operator",
  ],
  [{ ECHO_KEYS: `a:agent:${SECRET.slice(1)}` }, "ECHO_KEYS entry 1 must have a secret of 24"],
  [
    { ECHO_KEYS: `a:agent:${SECRET}\nb:agent:${SECRET}` },
    "ECHO_KEYS entry 1 must have a secret of printable",
  ],
  [
    { ECHO_KEYS: `a:agent:${SECRET} b:agent:${SECRET}` },
    "ECHO_KEYS entry 1 seems to hold two keys",
  ],
  [
    { ECHO_KEYS: `a:agent:${SECRET},b:operator:${SECRET}` },
    "ECHO_KEYS entry 2 has the same secret as entry 1",
  ],
  [{ ...OIDC, OIDC_ISSUER: "http://id.example.com" }, "OIDC_ISSUER must be an https URL"],
  [{ ...OIDC, OIDC_ISSUER: "id.example.com" }, "OIDC_ISSUER must be an https URL"],
  [
    { ...OIDC, OIDC_ISSUER: "https://id.example.com/.well-known/openid-configuration" },
    "OIDC_ISSUER must be",
  ],
  ...[
    "login.microsoftonline.com/common",
    "login.microsoftonline.com/Organizations",
    "login.microsoftonline.com/consumers",
    "login.microsoftonline.com/9188040d-6c67-4c5b-b112-36a304b66dad",
    "login.microsoftonline.com/example.onmicrosoft.com",
    "login.microsoftonline.us/common",
  ].map((tenant) => [
    { ...OIDC, OIDC_ISSUER: `https://${tenant}/v2.0` },
    "OIDC_ISSUER must name your own tenant by its id",
  ]),
  [{ ...OIDC, OIDC_CLIENT_ID: "" }, "OIDC_CLIENT_ID must be set with OIDC_ISSUER"],
  [{ ALLOWED_USERS: "example.com" }, "ALLOWED_USERS entry 1 must be an address or an @domain"],
  [{ OPERATORS: "a@example.com,*@example.com" }, "OPERATORS entry 2 must be an address"],
  [{ PUBLIC_URL: "https://example.com/echo" }, "PUBLIC_URL must be an https origin"],
  [{ PUBLIC_URL: "http://example.com" }, "PUBLIC_URL must be an https origin"],
  [{ PUBLIC_URL: 'https://a"b.example.com' }, "PUBLIC_URL must be an https origin"],
  [{ ALLOWED_ORIGINS: "*" }, "ALLOWED_ORIGINS entry 1 must be an origin"],
  [{ ALLOWED_ORIGINS: "null" }, "ALLOWED_ORIGINS entry 1 must be an origin"],
  [{ ALLOWED_ORIGINS: "localhost:3000" }, "ALLOWED_ORIGINS entry 1 must be an origin"],
  [{ RETENTION_DAYS: "-1" }, "RETENTION_DAYS must be 0 or more"],
  [{ RETENTION_DAYS: "1e300" }, "RETENTION_DAYS must be at most"],
  [{ RATE_LIMIT: "Infinity" }, "RATE_LIMIT must be a number"],
  [{ SILENT_AFTER: "4" }, "SILENT_AFTER must be a whole number of seconds, 5 or more"],
  [{ SILENT_AFTER: "30m" }, "SILENT_AFTER must be a whole number of seconds"],
  [{ SCHEMALESS: "no" }, "SCHEMALESS must be on or off"],
  [{ JURISDICTION: "mars" }, "JURISDICTION must be one of eu, us, fedramp"],
])("%j is refused by name, without its secret", (raw, message) => {
  const faults = faultsOf(raw);
  expect(faults).toEqual([expect.stringContaining(message)]);
  expect(faults[0]).not.toContain("ssss");
});

test("JURISDICTION takes every value that Cloudflare's types declare", () => {
  const types = readFileSync("node_modules/@cloudflare/workers-types/index.d.ts", "utf8");
  const declared = /type DurableObjectJurisdiction =([^;]+);/.exec(types)[1].match(/[\w-]+/g);
  expect(declared).toContain("us");
  expect(declared.map((JURISDICTION) => settingsOf({ JURISDICTION }).jurisdiction)).toEqual(
    declared,
  );
});

test("every fault is reported at once", () => {
  const faults = faultsOf({ ECHO_KEYS: "a,b", RATE_LIMIT: "x", OIDC_CLIENT_ID: "id" });
  expect(faults.map((fault) => fault.split(" ")[0])).toEqual([
    "ECHO_KEYS",
    "ECHO_KEYS",
    "RATE_LIMIT",
    "OIDC_ISSUER",
    "OIDC_CLIENT_SECRET",
  ]);
});
