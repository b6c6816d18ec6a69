import { expect, test } from "vitest";
import { userIdOf } from "../../../src/auth/oauth/grant-records.ts";
import { createClient } from "../../../src/client/index.ts";
import { keys } from "../../support/keys.js";
import {
  approve,
  authorization,
  bearer,
  oauthTokens,
  REDIRECT_URI,
  register,
  revoke,
} from "../../support/oauth.js";
import { upTo } from "../../support/wire.js";
import { run } from "../cli/run.js";
import { expectEnded, renewed, server, serving, signIn, statusWith, url } from "./grants.js";
import { emit, statusOf } from "./probes.js";

// KV's list shows none of the grants that these tests make.
serving({ laggingKv: true });

const operator = () => createClient({ url, token: keys.olga });
const idOf = ({ access_token }) => access_token.split(":", 2).join("");
const listedIds = async (user) => (await operator().listGrants({ user })).map(({ id }) => id);
const cli = (...args) => run(server, ["grants", ...args]);

test("a client is listed once it has its tokens, and once however often it renews", async () => {
  const client_id = await register(url, { client_name: "Zoë's editor" });
  const request = authorization(url, client_id, { scope: "logs:admin" });
  const callback = await approve(request.url, keys.olga);
  expect(await listedIds()).toEqual([]);
  const tokens = { client_id, ...(await request.redeem(callback)) };
  await renewed(tokens);
  const [grant, ...others] = await operator().listGrants();
  expect([grant, others]).toMatchObject([
    {
      id: idOf(tokens),
      user: "olga",
      client: "Zoë's editor",
      client_id,
      scope: "echo logs:admin",
      redirect_uri: REDIRECT_URI,
    },
    [],
  ]);
  expect((Date.parse(grant.expires_at) - Date.parse(grant.created_at)) / 86_400_000).toBeCloseTo(
    30,
  );
  expect([await listedIds("olga"), await listedIds("olg")]).toEqual([[grant.id], []]);
});

test("revoking a grant ends its tokens and read tokens, and no other grant", async () => {
  const [first, other] = [await signIn(), await signIn()];
  const second = await renewed(first);
  const { id } = await emit(url, bearer(first.access_token));
  const { token } = await createClient({ url, token: first.access_token }).createReadToken(id);
  await operator().revokeGrant(idOf(first));
  for (const tokens of [first, second]) await expectEnded(tokens);
  expect(await statusOf(`${url}/api/sessions/${id}`, bearer(token))).toBe(401);
  expect([await statusWith(other), await listedIds("alice")]).toEqual([200, [idOf(other)]]);
  await expect
    .poll(() => server.output())
    .toContain(`"grant":"${idOf(first)}","user":"alice","client":"${first.client_id}","by":"olga"`);
  for (const gone of [idOf(first), "none", "0".repeat(600)]) {
    await expect(operator().revokeGrant(gone)).rejects.toMatchObject({ code: "NOT_FOUND" });
  }
});

test("a grant leaves the list when its client signs out, or its key is revoked", async () => {
  const key = await operator().createKey({ name: "ana", role: "agent" });
  const [leaving, staying] = [
    await oauthTokens(url, key.secret),
    await oauthTokens(url, key.secret),
  ];
  await revoke(url, leaving.client_id, leaving.refresh_token);
  expect(await listedIds("ana")).toEqual([idOf(staying)]);
  await operator().revokeKey(key.id);
  expect(await listedIds("ana")).toEqual([]);
});

test("the command line lists grants, and revokes one or a user's", async () => {
  const all = await Promise.all(upTo(3).map(() => oauthTokens(url, keys.bob)));
  expect(
    (await cli("--user", "bob")).stdout.match(/ bob +Test client +echo +\S+Z\n/g),
  ).toHaveLength(3);
  expect((await cli("revoke", idOf(all[0]))).code).toBe(0);
  expect(await Promise.all(all.map(statusWith))).toEqual([401, 200, 200]);
  expect(JSON.parse((await cli("revoke", "--user", "bob", "--json")).stdout).revoked).toHaveLength(
    2,
  );
  expect(await Promise.all(all.map(statusWith))).toEqual([401, 401, 401]);
  expect((await cli("revoke", "--user", "bob")).code).toBe(4);
  expect((await cli("revoke")).code).toBe(1);
});

test("more grants than one read of KV takes are all listed, latest first, but for expired ones", async () => {
  const kv = await server.kv();
  const now = Math.floor(Date.now() / 1000);
  const put = (n) => {
    const grant = { clientId: "https://app.example/client.json", scope: ["echo"], createdAt: n };
    const expiresAt = n === 1 ? now - 3600 : now + 3600;
    return kv.put(`grant:${userIdOf("many")}:g${n}`, JSON.stringify({ ...grant, expiresAt }));
  };
  for (const n of upTo(105)) await put(n);
  const grants = await operator().listGrants({ user: "many" });
  expect(grants.map(({ id }) => Number(id.slice(33)))).toEqual(upTo(105).slice(1).reverse());
  expect(grants[0].client).toBe("https://app.example/client.json");
  const pages = await Array.fromAsync(operator().grantPages({ user: "many", limit: 52 }));
  expect(pages.map((page) => page.grants)).toEqual([grants.slice(0, 52), grants.slice(52)]);
  await expect(operator().grantPages({ cursor: "x" }).next()).rejects.toMatchObject({
    status: 400,
  });
});
