import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { keys } from "../../support/keys.js";
import {
  approve,
  authorization,
  bearer,
  newAddress,
  oauthTokens,
  postRegistration,
  postToken,
  REDIRECT_URI,
  refresh,
  register,
} from "../../support/oauth.js";
import { startServer } from "../../support/server.js";
import { Visitor } from "../../support/visitor.js";
import { statusOf } from "./probes.js";

const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";

let server, url;

beforeAll(async () => {
  server = await startServer();
  ({ url } = server);
});
afterAll(() => server?.stop());

const statusWith = ({ access_token }) => statusOf(`${url}/api/me`, bearer(access_token));
const registered = async (metadata) => (await postRegistration(url, metadata)).json();
const open = (client_id, params) =>
  new Visitor(newAddress()).open(authorization(url, client_id, params).url);

describe("registration keeps what the server supports", () => {
  test.each([
    [
      { grant_types: ["authorization_code", DEVICE_CODE, "refresh_token", "client_credentials"] },
      { grant_types: ["authorization_code", "refresh_token"] },
    ],
    [{ response_types: ["token", "code", "code id_token"] }, { response_types: ["code"] }],
    [
      { grant_types: [], response_types: null, redirect_uris: ["", REDIRECT_URI, null] },
      {
        grant_types: ["authorization_code"],
        response_types: ["code"],
        redirect_uris: [REDIRECT_URI],
      },
    ],
    [
      { client_uri: "", logo_uri: "data:,", tos_uri: null, "policy_uri#fr": "/a", contacts: [""] },
      { logo_uri: undefined, client_name: "Test client" },
    ],
    [{ client_uri: "https://app.example.com/" }, { client_uri: "https://app.example.com/" }],
    ...["private_key_jwt", "", null].map((token_endpoint_auth_method) => [
      { token_endpoint_auth_method },
      { token_endpoint_auth_method: "client_secret_basic" },
    ]),
  ])("%j", async (asked, kept) => {
    const client = await registered(asked);
    for (const [name, value] of Object.entries(kept)) expect(client[name], name).toEqual(value);
    const { client_id, client_secret } = client;
    const request = authorization(url, client_id);
    const tokens = await request.redeem(await approve(request.url, keys.alice), { client_secret });
    expect(await statusWith(tokens)).toBe(200);
  });

  test.each([
    [{ grant_types: [DEVICE_CODE] }, "No supported grant types"],
    [{ grant_types: "authorization_code" }, "grant_types"],
    [{ redirect_uris: [""] }, "redirect_uris"],
  ])("but refuses %j, and says why", async (asked, named) => {
    expect(await registered(asked)).toEqual({
      error: "invalid_client_metadata",
      error_description: expect.stringContaining(named),
    });
  });
});

describe("redirect URIs", () => {
  test.each([
    ["cursor://anysphere.cursor-mcp/oauth/callback", "cursor:"],
    ["com.example.app:/callback", "com.example.app:"],
    ["vscode-insiders://localhost/callback", "vscode-insiders:"],
  ])("%s is an app's, and needs PKCE", async (redirect_uri, scheme) => {
    const client_id = await register(url, { redirect_uris: [redirect_uri] });
    const { text } = await open(client_id, { redirect_uri });
    expect(text).toContain(`The app on this device that opens <strong>${scheme}</strong> links`);
    expect(await statusWith(await oauthTokens(url, keys.alice, { client_id, redirect_uri }))).toBe(
      200,
    );
    const without = { code_challenge: undefined, code_challenge_method: undefined };
    const { location } = await open(client_id, { redirect_uri, ...without });
    expect(location.searchParams.get("error")).toBe("invalid_request");
  });

  test.each([
    "javascript:void(0)",
    " JavaScript:void(0)",
    "java\tscript:void(0)",
    "data:text/html,a",
    "file:///callback",
    "blob:https://app.example.com/a",
    "about:blank",
    "view-source:https://app.example.com/",
    "filesystem:https://app.example.com/a",
    "chrome://settings/",
    "chrome-extension://abc/callback",
    "intent://callback",
    "web+app://callback",
    "ms-msdt:/id",
    "ws://localhost/callback",
    "ftp://app.example.com/callback",
    "http://app.example.com/callback",
  ])("%j is refused, also beside a good one", async (redirect_uri) => {
    expect((await postRegistration(url, { redirect_uris: [redirect_uri] })).status).toBe(400);
    const { client_id } = await registered({ redirect_uris: [REDIRECT_URI, redirect_uri] });
    for (const response_type of ["code", "unsupported"]) {
      const page = await open(client_id, { redirect_uri, response_type });
      expect(page).toMatchObject({ status: 400, location: null });
    }
  });
});

describe("Basic authentication", () => {
  const basic = (id, secret = "") => ({ Authorization: `Basic ${btoa(`${id}:${secret}`)}` });

  test.each([
    ["alone", "client_secret_basic", []],
    ["with the id in the form too", undefined, ["client_id"]],
    ["with the id and secret in the form too", undefined, ["client_id", "client_secret"]],
    ["from a client with no secret", "none", ["client_id"]],
  ])("%s exchanges, refreshes and revokes", async (_name, token_endpoint_auth_method, repeated) => {
    const client = await registered({ token_endpoint_auth_method });
    const headers = basic(client.client_id, client.client_secret);
    const fields = { client_id: undefined };
    for (const name of repeated) fields[name] = client[name];

    const request = authorization(url, client.client_id);
    const tokens = await request.redeem(await approve(request.url, keys.alice), fields, headers);
    const renewed = await refresh(url, tokens, fields, headers);
    expect(await statusWith(renewed)).toBe(200);
    await postToken(url, { ...fields, token: renewed.refresh_token }, headers);
    expect(await statusWith(renewed)).toBe(401);
  });

  test("is refused when it is wrong, or the form disagrees", async () => {
    const { client_id, client_secret } = await registered({
      token_endpoint_auth_method: undefined,
    });
    const status = async (fields, secret) =>
      (await postToken(url, { token: "any", ...fields }, basic(client_id, secret))).status;
    expect(await status({ client_id }, client_secret)).toBe(200);
    expect(await status({ client_id }, "wrong")).toBe(401);
    expect(await status({ client_id }, "")).toBe(401);
    expect(await status({ client_id: await register(url) }, client_secret)).toBe(400);
    expect(await status({ client_id, client_secret: "wrong" }, client_secret)).toBe(400);
  });
});
