import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { useServer } from "../e2e/client/support.js";
import { packCheckout } from "../package/checkout.js";
import { LONG, succeed } from "../package/user-shell.js";
import { ROOT } from "../support/server.js";
import { runTool, useFolder } from "./support.js";

const context = useServer();
const scratch = useFolder();

const packClient = () => succeed(ROOT, process.execPath, "scripts/pack-client.js", scratch);

describe.each([
  ["echo-mcp-client", "echo-mcp-client", packClient],
  ["echo-mcp", "echo-mcp/client", () => packCheckout(scratch)],
])("%s", (name, client, pack) => {
  const app = join(scratch, name);
  const write = (file, text) => writeFileSync(join(app, file), text);
  const env = () => ({ ECHO_URL: context.server.url, ECHO_KEY: context.server.keys.alice });
  let tarball;

  // Unpacked, not installed: the checkout above it has the dependencies.
  beforeAll(async () => {
    tarball = (await pack()).trim();
    const installed = join(app, "node_modules", name);
    mkdirSync(installed, { recursive: true });
    await succeed(installed, "tar", "xzf", tarball, "--strip-components=1");
    write("package.json", '{"type":"commonjs"}');
  }, LONG);

  test("publint has no complaint", () => runTool(app, "publint", ["--strict", tarball]));

  test("its types are right however they are resolved", async () => {
    // The server and its RPC helpers run only in Workers, as ES modules.
    const only = name === "echo-mcp" ? ["--entrypoints", "./client", "./react"] : [];
    await runTool(app, "attw", [tarball, ...only]);
    await runTool(app, "attw", [
      tarball,
      "--profile",
      "esm-only",
      "--exclude-entrypoints",
      "./catalog",
    ]);
  });

  test("Jest runs a job with it, and renders the hook in jsdom", async () => {
    write(
      "job.test.js",
      `const { createClient, EchoError } = require("${client}");
       const echo = createClient({ url: process.env.ECHO_URL, token: process.env.ECHO_KEY });
       test("a job", async () => {
         const { session } = await echo.emit("__schemaless__", { a: [1] }, { session_name: "${name}" });
         await echo.endSession(session);
         const seen = [];
         for await (const { payload } of echo.subscribe(session)) seen.push(payload);
         expect(seen).toEqual([{ a: [1] }]);
         await expect(echo.getSession("none")).rejects.toBeInstanceOf(EchoError);
       });`,
    );
    write(
      "hook.test.js",
      `const { act, createElement } = require("react");
       const { createRoot } = require("react-dom/client");
       const { EchoError } = require("${client}");
       const { useMessages } = require("${name}/react");
       globalThis.IS_REACT_ACT_ENVIRONMENT = true;
       test("the hook's error is the client's", async () => {
         function Log() {
           const { state, error } = useMessages({ url: "/echo", session: "..", token: "t" });
           return [state, error instanceof EchoError, error?.code].join();
         }
         const main = document.createElement("main");
         await act(async () => createRoot(main).render(createElement(Log)));
         expect(main.textContent).toBe("failed,true,NOT_FOUND");
       });`,
    );
    for (const args of [["job.test"], ["hook.test", "--env=jsdom"]]) {
      expect(await runTool(app, "jest", args, env())).toContain("1 passed");
    }
  });

  test.each([
    ["commonjs", "node10"],
    ["node16", "node16"],
  ])(
    "TypeScript compiles to require with module %s and resolution %s",
    async (module, moduleResolution) => {
      write(
        "typed.ts",
        `import { createClient, type ErrorCode } from "${client}";
       import { useMessages } from "${name}/react";
       export const code = (): ErrorCode | undefined => useMessages({ url: "", session: "" }).error?.code;
       createClient<{ n: number }>(${JSON.stringify({ url: env().ECHO_URL, token: env().ECHO_KEY })})
         .getMe()
         .then(({ user }) => console.log(user.toUpperCase()));`,
      );
      const compilerOptions = {
        module,
        moduleResolution,
        target: "es2022",
        strict: true,
        types: [],
      };
      write("tsconfig.json", JSON.stringify({ compilerOptions, files: ["typed.ts"] }));
      await runTool(app, "tsc", []);
      const flag = "--no-experimental-require-module";
      expect(await succeed(app, process.execPath, flag, "typed.js")).toBe("ALICE\n");
    },
  );

  test("a Node that can require ES modules has one EchoError", async () => {
    const same = `import("${client}").then((imported) =>
      console.log(imported.EchoError === require("${client}").EchoError))`;
    expect(await succeed(app, process.execPath, "-e", same)).toContain("true");
  });
});
