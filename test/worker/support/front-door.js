import { exports } from "cloudflare:workers";
import { keys } from "../../support/keys.js";
import { getJson, request } from "../../support/wire.js";

const target = (key) => ({
  url: "http://localhost",
  key,
  fetch: (url, init) => exports.default.fetch(url, init),
});

export const alice = target(keys.alice);
export const bob = target(keys.bob);
export const olga = target(keys.olga);

export const ANY = "__schemaless__";
export const STAGE = "zenlix-agent-stage-v1";

export const erase = (who, session) =>
  request(who, `/api/sessions/${session}`, { method: "DELETE" });

export const unique = (word) => `${word}-${crypto.randomUUID().slice(0, 8)}`;

export const listedIds = async (who, query = "") =>
  (await getJson(who, `/api/sessions?limit=1000&${query}`)).sessions.map(({ id }) => id);
