import { test } from "vitest";
import { ECHO_KEYS, keys } from "../support/keys.js";
import { startMockedServer } from "../support/mocked-server.js";
import { oauthTokens, revoke } from "../support/oauth.js";
import { getJson, modernClient, postJson, request, upTo } from "../support/wire.js";
import { ANY, follow, PATIENT, start } from "./following.js";

test.concurrent("an EventSource enters the next log of a name at its start", async ({
  expect,
  onTestFinished,
}) => {
  const { as, writer, base } = await start(onTestFinished);
  const seen = follow(as(keys.alice), `${base}/tail?after=1`, onTestFinished);
  for (const n of [2, 3, 4, 5]) await writer.echo(ANY, n);
  await expect.poll(() => seen, PATIENT).toEqual([2, 3, 4, 5]);
  await request(as(keys.olga), base, { method: "DELETE" });
  for (const n of upTo(8)) await writer.echo(ANY, `new ${n}`);
  await expect.poll(() => seen.slice(4), PATIENT).toEqual(upTo(8).map((n) => `new ${n}`));
});

test.concurrent("a read token stops when its issuer loses access, and not before", async ({
  expect,
  onTestFinished,
}) => {
  const { server, as, base } = await start(onTestFinished, startMockedServer);
  const grant = await oauthTokens(server.url, keys.alice);
  const issue = async (key, body) =>
    as((await postJson(as(key), `${base}/read-tokens`, body)).token);
  const readers = [
    await issue(keys.alice),
    await issue(keys.olga),
    await issue(grant.access_token),
  ];
  const statuses = () => Promise.all(readers.map(async (who) => (await request(who, base)).status));

  // Streams that are open end too.
  const brief = await issue(keys.alice, { ttl_seconds: 5 });
  const tails = await Promise.all([brief, readers[2]].map((who) => request(who, `${base}/tail`)));
  await server.expireCredentials();
  expect(await statuses()).toEqual([200, 200, 200]);
  await revoke(server.url, grant.client_id, grant.refresh_token);
  expect(await statuses()).toEqual([200, 200, 401]);
  for (const tail of tails) expect(await tail.text()).not.toContain("retry:");

  await server.configure({ ECHO_KEYS: ECHO_KEYS.replace("olga:operator", "olga:agent") });
  expect(await statuses()).toEqual([200, 404, 401]);
  await server.configure({ ECHO_KEYS: ECHO_KEYS.replace(keys.alice, `${keys.alice}-rotated`) });
  expect(await statuses()).toEqual([401, 200, 401]);
  for (const { key } of readers) expect(server.output()).not.toContain(key.split(".")[3]);
});

test.concurrent("a SIGKILL straight after the 202 still erases all", async ({
  expect,
  onTestFinished,
}) => {
  const { server, as } = await start(onTestFinished);
  const [alice, olga] = [as(keys.alice), as(keys.olga)];
  const { session: bobs } = await (await modernClient(as(keys.bob))).echo(ANY, 1);
  const replies = await Promise.all(
    upTo(60).map(async (n) => (await modernClient(alice)).echo(ANY, n)),
  );
  const { status } = await request(olga, "/api/users/alice/sessions", { method: "DELETE" });
  await server.restart({ signal: "SIGKILL" });
  expect(status).toBe(202);
  const left = async () => {
    const answers = await Promise.all(
      replies.map(({ session }) => request(olga, `/api/sessions/${session}`)),
    );
    return answers.filter((answer) => answer.status !== 404).length;
  };
  await expect.poll(left, { ...PATIENT, interval: 1000 }).toBe(0);
  await expect
    .poll(async () => (await getJson(olga, "/api/sessions")).sessions, PATIENT)
    .toMatchObject([{ id: bobs }]);
});
