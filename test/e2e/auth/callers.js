// Every kind of credential, for the server of grants.js.
import { createClient } from "../../../src/client/index.ts";
import { keys } from "../../support/keys.js";
import { bearer, consoleToken, consoleVisitor, oauthTokens, revoke } from "../../support/oauth.js";
import { url } from "./grants.js";
import { statusOf, wrongKey } from "./probes.js";

export const token = async (key, params) =>
  bearer((await oauthTokens(url, key, params)).access_token);
const cookie = async (key) => ({ Cookie: (await consoleVisitor(url, key)).cookie });
const inspector = async (key) =>
  bearer((await consoleToken(url, await consoleVisitor(url, key))).access_token);

const operator = () => createClient({ url, token: keys.olga });
export const storedKey = (name, role) => operator().createKey({ name, role });

const ADMIN = { scope: "logs:admin" };
export const READER_KEY = "rita-test-secret-0123456789abcdef";

// Each caller: its standing towards the sessions, which are alice's; its kind; how to become it.
export const EXPIRED = {
  "an expired token": ["nobody", "bearer", ({ olga }) => token(olga, ADMIN)],
  "an expired inspector token": ["nobody", "bearer", ({ alice }) => inspector(alice)],
  "an expired cookie": ["nobody", "cookie", ({ olga }) => cookie(olga)],
};
export const CURRENT = {
  "no credential": ["nobody", "bearer", () => ({})],
  "a wrong key": ["nobody", "bearer", () => bearer(wrongKey())],
  "a revoked token": [
    "nobody",
    "bearer",
    async ({ olga }) => {
      const { client_id, access_token, refresh_token } = await oauthTokens(url, olga, ADMIN);
      await revoke(url, client_id, refresh_token);
      return bearer(access_token);
    },
  ],
  "a signed-out cookie": [
    "nobody",
    "cookie",
    async ({ olga }) => {
      const headers = await cookie(olga);
      await statusOf(`${url}/console/sign-out`, { ...headers, Origin: url }, { method: "POST" });
      return headers;
    },
  ],
  "the agent's key": ["owner", "bearer", ({ alice }) => bearer(alice)],
  "the agent's token": ["owner", "bearer", ({ alice }) => token(alice)],
  "the agent's cookie": ["owner", "cookie", ({ alice }) => cookie(alice)],
  "another agent's key": ["other", "bearer", ({ bob }) => bearer(bob)],
  "another agent's token, asked for logs:admin": [
    "other",
    "bearer",
    ({ bob }) => token(bob, ADMIN),
  ],
  "another agent's cookie": ["other", "cookie", ({ bob }) => cookie(bob)],
  "an operator's key": ["operator", "bearer", ({ olga }) => bearer(olga)],
  "an operator's logs:admin token": ["operator's app", "bearer", ({ olga }) => token(olga, ADMIN)],
  "an operator's cookie": ["operator", "cookie", ({ olga }) => cookie(olga)],
  "an operator's ordinary token": ["other", "bearer", ({ olga }) => token(olga)],
  "an operator's inspector token": ["other", "bearer", ({ olga }) => inspector(olga)],
  "the agent's stored key": [
    "owner",
    "bearer",
    async () => bearer((await storedKey("alice", "agent")).secret),
  ],
  "an operator's stored key": [
    "operator",
    "bearer",
    async () => bearer((await storedKey("otto", "operator")).secret),
  ],
  "a reader's stored key": [
    "reader",
    "bearer",
    async () => bearer((await storedKey("report", "reader")).secret),
  ],
  "a revoked key": [
    "nobody",
    "bearer",
    async () => {
      const { id, secret } = await storedKey("olga", "operator");
      await operator().revokeKey(id);
      return bearer(secret);
    },
  ],
  "a reader's key": ["reader", "bearer", () => bearer(READER_KEY)],
  "a reader's logs:admin token": ["reader", "bearer", () => token(READER_KEY, ADMIN)],
  "a reader's cookie": ["reader", "cookie", () => cookie(READER_KEY)],
  "a reader's ordinary token": ["narrow reader", "bearer", () => token(READER_KEY)],
};
