// Each release's own code, taken from the repository's history, meets this one.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ECHO_KEYS } from "../support/keys.js";
import { oauthTokens } from "../support/oauth.js";
import { RELEASES, withSourceOf } from "../support/releases.js";
import { run } from "../support/run.js";
import { ROOT } from "../support/server.js";
import {
  events,
  getJson,
  logOf,
  modernClient,
  post,
  postJson,
  request,
  sseClient,
  streamableClient,
} from "../support/wire.js";
import { startWorkers, workerOf } from "../support/workers.js";

const ANY = "__schemaless__";
const STAGE = "zenlix-agent-stage-v1";
const PATIENT = { timeout: 45_000, interval: 200 };

const callerOf = (source) => `
  import { Agent } from "agents";
  import { echoEmitter } from ${JSON.stringify(join(source, "rpc.ts"))};
  export class Caller extends Agent {
    #echo = echoEmitter(this, this.env.ECHO, { user: "research" });
    async send() {
      const { session, seq } = await this.#echo.emit("${ANY}", 1);
      await this.#echo.connect();
      return { session, seq, tools: this.mcp.listTools().length };
    }
  }
  export default {
    fetch: async (request, env) =>
      request.url.endsWith("/send")
        ? Response.json(await env.CALLER.getByName("My Agent").send())
        : env.SERVER.fetch(request),
  };`;

/** The server and a calling agent, each as the release has it and as this checkout does. */
const workersOf = (commit) =>
  withSourceOf(commit, async (folder) => {
    const workers = {};
    for (const [age, root] of Object.entries({ old: folder, new: ROOT })) {
      const caller = join(folder, `${age}-caller.js`);
      writeFileSync(caller, callerOf(join(root, "src")));
      workers[age] = await workerOf(join(root, "src/index.ts"));
      workers[`${age}Caller`] = await workerOf(caller);
    }
    return workers;
  });

const objectIn = (scriptName, className) => ({ className, scriptName, useSQLite: true });

async function start(given, onTestFinished) {
  const server = await startWorkers(given);
  onTestFinished(server.stop);
  return server;
}

describe.each(Object.entries(RELEASES))("release %s", (version, commit) => {
  let workers;
  beforeAll(async () => {
    workers = await workersOf(commit);
  });

  test.for([
    ["old", "new", "new"],
    ["new", "old", "old"],
    ["new", "new", "old"],
    ["new", "old", "new"],
  ])(
    "a(n) %s Worker serves through %s sessions and a(n) %s directory",
    async ([front, sessions, directory], { onTestFinished }) => {
      const durableObjects = {
        ECHO: objectIn("sessions", "EchoAgent"),
        DIRECTORY: objectIn("directory", "SessionDirectory"),
      };
      const roles = Object.entries({ front, sessions, directory });
      const { alice, olga, output } = await start(
        roles.map(([name, age]) => ({ ...workers[age], name, durableObjects })),
        onTestFinished,
      );
      const listed = async () => (await getJson(olga, "/api/sessions")).sessions;
      for (const connect of [streamableClient, sseClient, modernClient]) {
        const client = await connect(alice, { onElicit: () => ({ action: "accept" }) });
        const { session } = await client.echo(ANY, 1);
        const base = `/api/sessions/${session}`;
        const tail = events(await request(alice, `${base}/tail?after=1`)).getReader();
        expect((await client.echo(STAGE, {})).error.code).toBe("SCHEMA_VALIDATION_FAILED");
        expect((await client.echo("payment-v1", { amount: 1 })).seq).toBe(2);
        expect((await tail.read()).value.id).toBe("2");
        const latest = await client.ask("resources/read", { uri: "echo://messages/latest" });
        expect(JSON.parse(latest.result.contents[0].text).messages).toEqual(
          await logOf(alice, session),
        );
        expect((await (await request(alice, `${base}/export`)).text()).split("\n")).toHaveLength(3);
        expect((await getJson(alice, base)).counts).toEqual({ [ANY]: 1, "payment-v1": 1 });
        await expect
          .poll(listed, PATIENT)
          .toMatchObject([{ id: session, message_count: 2, rejection_count: 1 }]);
        expect((await request(olga, base, { method: "DELETE" })).status).toBe(204);
        expect([(await tail.read()).done, await listed()]).toEqual([true, []]);
      }
      expect(output()).not.toMatch(/"level":"error"/);
    },
  );

  test("through old objects a reader only reads, sign-in works, and what is new must wait", async ({
    onTestFinished,
  }) => {
    const durableObjects = {
      ECHO: objectIn("objects", "EchoAgent"),
      DIRECTORY: objectIn("objects", "SessionDirectory"),
    };
    const key = "rita-test-secret-0123456789abcdef";
    const bindings = { ...workers.new.bindings, ECHO_KEYS: `${ECHO_KEYS},rita:reader:${key}` };
    const { url, alice, olga } = await start(
      [
        { ...workers.new, name: "front", bindings, durableObjects },
        { ...workers.old, name: "objects", durableObjects },
      ],
      onTestFinished,
    );
    const rita = { url, key };
    const { access_token } = await oauthTokens(url, alice.key);
    const { session } = await (await modernClient({ url, key: access_token })).echo(ANY, 1);
    await expect
      .poll(() => getJson(rita, "/api/sessions"), PATIENT)
      .toMatchObject({ sessions: [{ id: session }] });
    expect((await request(rita, `/api/sessions/${session}`, { method: "DELETE" })).status).toBe(
      403,
    );
    expect(await logOf(rita, session)).toHaveLength(1);
    // Nothing is guessed or ignored: what the old objects cannot do has to wait.
    expect(await getJson(rita, `/api/sessions/${session}`)).not.toHaveProperty("state");
    const message = { schema_id: ANY, payload: 1, session_name: "job" };
    const early = [
      await request(olga, "/api/states"),
      await request(olga, "/api/sessions?state=failed"),
      await post(alice, "/api/sessions", JSON.stringify({ name: "job", labels: { pr: "12" } })),
      await post(alice, "/api/messages", JSON.stringify(message)),
      ...(version < "0.3" ? [await request(olga, "/api/keys")] : []),
    ];
    for (const { status, headers } of early) {
      expect([status, headers.has("Retry-After")]).toEqual([503, true]);
    }
  });

  test("an agent keeps its session through every order of upgrades", { timeout: 120_000 }, async ({
    onTestFinished,
  }) => {
    const pair = (caller, server) => [
      {
        ...workers[`${caller}Caller`],
        name: "caller",
        durableObjects: {
          CALLER: objectIn(undefined, "Caller"),
          ECHO: objectIn(workers.new.name, "EchoAgent"),
        },
        serviceBindings: { SERVER: workers.new.name },
      },
      workers[server],
    ];
    for (const between of [pair("new", "old"), pair("old", "new")]) {
      const { olga, deploy } = await start(pair("old", "old"), onTestFinished);
      const { session } = await getJson(olga, "/send");
      for (const [index, next] of [between, pair("new", "new")].entries()) {
        await deploy(next);
        expect(await getJson(olga, "/send")).toEqual({ session, seq: index + 2, tools: 3 });
      }
    }
  });

  test("a job that the release left pending is done, and its log takes all that is new", async ({
    onTestFinished,
  }) => {
    const { alice, olga, deploy, data } = await start([workers.old], onTestFinished);
    const client = await modernClient(alice, { name: "job" });
    await client.echo(STAGE, { stage: 1 });
    const listed = async () => (await getJson(olga, "/api/sessions")).sessions;
    await expect.poll(listed, PATIENT).toHaveLength(1);
    // The release tells the directory of this only seconds later.
    const { session } = await client.echo(STAGE, { stage: "plan", next_stage: "needle-0451" });
    await deploy([workers.new]);
    // That of 0.2.0 had it only in memory, so the new directory must ask the session.
    await expect
      .poll(listed, PATIENT)
      .toMatchObject([{ id: session, message_count: 1, state: "running", headline: "plan" }]);

    const stateful = await streamableClient(alice, { query: "session_name=job" });
    expect(await stateful.echo(ANY, 2)).toMatchObject({ session, seq: 2 });
    expect((await getJson(olga, "/api/faults")).faults).toMatchObject([
      { path: "/stage", count: 1 },
    ]);
    const { token } = await postJson(alice, `/api/sessions/${session}/read-tokens`);
    expect(await logOf({ ...alice, key: token }, session)).toHaveLength(2);

    await deploy([
      { ...workers.new, bindings: { ...workers.new.bindings, RETENTION_DAYS: "0.00001" } },
    ]);
    await request(olga, `/api/sessions/${session}`);
    await expect.poll(listed, PATIENT).toEqual([]);
    await expect
      .poll(async () => (await run("grep", ["-rl", "needle-0451", data])).stdout, PATIENT)
      .toBe("");
  });
});
