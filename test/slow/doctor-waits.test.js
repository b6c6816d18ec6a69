import { expect, test } from "vitest";
import { doctor, proxy, says } from "../e2e/cli/doctor.js";
import { useServer } from "../e2e/client/support.js";

// The faults that show only as a wait. The others are in test/e2e/cli/doctor.test.js.

const context = useServer();

test.each(["all", "the body"])("doctor finds a proxy that buffers %s", async (buffers) => {
  const { server, as } = context;
  const { env } = await proxy(server, { buffers });
  const buffered = says(/did not arrive in 5 s.*buffer.*proxy_buffering off/);
  expect(await doctor(server, env, "5")).toEqual({
    code: 1,
    found: { sse: buffered, tail: buffered },
  });
  expect((await as("olga").listSessions()).sessions).toEqual([]);
});

test("doctor finds a proxy that caches the list and searches", async () => {
  const { server } = context;
  const intercept = ({ url }, response) =>
    /^\/api\/(sessions|search)\?/.test(url) && response.end('{"sessions":[],"messages":[]}');
  const { env } = await proxy(server, { intercept });
  expect((await doctor(server, env)).found).toEqual({
    list: says(/not listed.*cache/),
    search: says(/not found.*cache/),
  });
});

test("doctor gives up on a server that never answers", async () => {
  const { env } = await proxy(context.server, { intercept: () => true });
  expect(await doctor(context.server, env, "1")).toEqual({
    code: 2,
    found: { health: says(/got no answer in 1 s/) },
  });
});
