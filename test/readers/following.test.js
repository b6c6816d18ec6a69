import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { JSDOM } from "jsdom";
import { createElement } from "react";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { Log } from "../browser/react-log.js";
import { ANY, backUp, heldFetch, job, PATIENT, useServer } from "../e2e/client/support.js";
import { blocksIn } from "../support/guides.js";
import { launch, PYTHON, useFolder } from "./support.js";

const context = useServer();
const { as } = context;
const app = useFolder();

beforeAll(() =>
  writeFileSync(join(app, "follow.py"), blocksIn("docs/guides/python.md", "python")[0]),
);

function follow(name, key = context.server.keys.alice) {
  const env = { ECHO_URL: context.server.url, ECHO_KEY: key };
  const python = launch(app, [PYTHON, "follow.py", name], env);
  const payloads = () =>
    python.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line.replace(/^\d+ \S+ /, "")));
  const prints = (expected) =>
    expect.poll(() => python.stderr || payloads(), PATIENT).toEqual(expected);
  return Object.assign(python, { payloads, prints });
}

test("every Python program in the docs is one that these tests run", () => {
  const programs = ["python", "webhook"].flatMap((page) =>
    blocksIn(`docs/guides/${page}.md`, "python"),
  );
  // The last runs with the guide to CI, in test/hosts.
  const names = programs.map((code) => code.split("\n")[0]);
  expect(names).toEqual(["# follow.py", "# receiver.py", "# send.py"]);
});

test("follow.py gives each message once and exactly, across a crash, until the end", async () => {
  const name = "job\u202842";
  const python = follow(name);
  const emit = (payload) => as("alice").emit(ANY, payload, { session_name: name });
  const before = ["Zoë", "Åsa", "a\u2028b\u2029c\u0085d\x1ce\r\ndata: x", "調査".repeat(150_000)];
  for (const payload of before) await emit(payload);
  await python.prints(before);

  await context.server.restart({ signal: "SIGKILL" });
  const { session } = await as("alice").emitText(ANY, "9007199254740993", { session_name: name });
  await as("alice").endSession(session);
  expect([await python.ended, python.stderr]).toEqual([0, ""]);
  expect(python.payloads()).toHaveLength(5);
  expect(python.stdout).toMatch(/\n5 __schemaless__ 9007199254740993\n$/);
});

test("follow.py stops at a wrong key", async () => {
  const python = follow("job", "x".repeat(32));
  expect([await python.ended, python.stderr]).toEqual([1, expect.stringContaining("401")]);
});

async function mountHook() {
  const { window } = new JSDOM();
  vi.stubGlobal("window", window);
  vi.stubGlobal("document", window.document);
  const { createRoot } = await import("react-dom/client");
  const main = window.document.createElement("main");
  const root = createRoot(main);
  onTestFinished(() => root.unmount());
  return {
    render: (props) => root.render(createElement(Log, { url: context.server.url, ...props })),
    shows: (text) => expect.poll(() => main.textContent, PATIENT).toBe(text),
  };
}

test("follow.py and the React hook notice a restore, the hook also with a new token", async () => {
  const { server } = context;
  const { id, name, emit } = await job(as("alice"), "kept");
  const restore = await backUp(server);
  await emit("lost");
  const python = follow(name);
  const gate = heldFetch();
  const props = { session: id, token: server.keys.alice, fetch: gate.fetch };
  const hooks = [
    { ...(await mountHook()), after: 0, read: " kept lost" },
    { ...(await mountHook()), after: 2, read: "" },
  ];
  for (const { render, shows, after, read } of hooks) {
    render({ ...props, after });
    await shows(`live:${read}`);
  }
  await python.prints(["kept", "lost"]);

  python.child.kill("SIGSTOP");
  await gate.during(async () => {
    await restore();
    for (const _ of [2, 3]) await emit("new");
  });
  python.child.kill("SIGCONT");
  expect([await python.ended, python.stderr]).toEqual([1, expect.stringContaining("404")]);
  expect(python.payloads()).toEqual(["kept", "lost"]);

  for (const { render, shows, after, read } of hooks) {
    await shows(`failed: ERASED${read}`);
    // A token that fails in another way shows when the one after it has been tried.
    render({ ...props, after, token: "x".repeat(32) });
    await shows(`failed: UNAUTHORIZED${read}`);
    render({ ...props, after, token: server.keys.olga });
    await shows(`failed: ERASED${read}`);
  }
}, 120_000);
