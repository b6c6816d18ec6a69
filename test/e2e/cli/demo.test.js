import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ECHO_KEYS } from "../../support/keys.js";
import { ROOT } from "../../support/server.js";
import { listed, useServer } from "../client/support.js";
import { range, run, seqsOf } from "./run.js";

const context = useServer();

const demo = (env) =>
  run(context.server, ["--pace", "0"], { env, script: join(ROOT, "scripts/demo.js") });

test("the keys that serve saved run the demo, whose jobs have faults and every state to show", async () => {
  writeFileSync(join(context.server.folder, ".dev.vars"), `ECHO_KEYS=${ECHO_KEYS}\n`);
  const env = { ECHO_KEY: undefined };
  const { stdout, ...ending } = await demo(env);
  expect(ending).toEqual({ code: 0, stderr: "" });
  const jobs = [...stdout.matchAll(/Sent (\d+) messages?: \S+\/(\w+) \((\S+)\)/g)];
  expect(jobs).toHaveLength(8);
  const olga = context.as("olga");
  await listed(olga, ...jobs.map(([, , id]) => id));
  expect((await olga.listSessions()).sessions).toHaveLength(8);

  const [[, sent, , name]] = jobs;
  const log = await run(context.server, ["logs", name, "--json", "--to-end"], { env });
  expect(seqsOf(log.stdout)).toEqual(range(1, Number(sent)));
  const { faults, schemas } = await olga.getFaults();
  expect(faults[0]).toMatchObject({ path: "/stage_status", count: 5, sessions: 3 });
  expect(faults[0].clients.sort()).toEqual(["research-agent", "support-triage"]);
  expect(schemas.filter(({ refused }) => refused > 0)).toHaveLength(3);

  const everyState = { running: 1, silent: 1, success: 3, partial: 1, failed: 1, ended: 1 };
  await expect.poll(() => olga.getStates(), { timeout: 20_000, interval: 500 }).toEqual(everyState);
  expect((await olga.listSessions({ label: { repo: "shop" } })).sessions).toHaveLength(3);

  expect(await demo(env)).toMatchObject({ code: 0, stderr: "" });
});

test("a wrong key is named", async () =>
  expect(await demo({ ECHO_KEY: "x".repeat(32) })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("refused the key"),
  }));
