// What the compiler adds to the catalog has to run in workerd, where `eval` is forbidden.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { connectAgent } from "../support/agent.js";
import { run } from "../support/run.js";
import { BIN, ROOT, startServer } from "../support/server.js";
import { typeCheck, withFolder, withProject } from "../unit/schemas/support.js";

const FILES = {
  "parts.json": { $defs: { words: { type: "string", pattern: "(?i)^([a-z]+\\s?)*$" } } },
  "note.json": {
    name: "take_note",
    input_schema: { type: "object", properties: { text: { $ref: "parts.json#/$defs/words" } } },
  },
};

test("a tool definition with a pattern that backtracks is served and judged", () =>
  withFolder(FILES, async (schemas) => {
    const server = await startServer({ schemas });
    try {
      const agent = await connectAgent(server.url, server.keys.alice);
      const codeOf = async (text, id = "note") =>
        (await agent.echo({ text }, id)).structuredContent.error?.code;
      expect(await codeOf("Some words")).toBeUndefined();
      expect(await codeOf(`${"a".repeat(100_000)}!`)).toBe("SCHEMA_VALIDATION_FAILED");
      expect(await codeOf("a", "parts")).toBe("SCHEMA_NOT_FOUND");
    } finally {
      await server.stop();
    }
  }));

const GUIDE = readFileSync(join(ROOT, "docs/guides/zod.md"), "utf8");
const blocks = (language) =>
  [...GUIDE.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(
    ([, code]) => code,
  );
/** Each sample starts with a comment that names its file. */
const SAMPLES = Object.fromEntries(blocks("ts").map((code) => [/^\/\/ (.*)/.exec(code)[1], code]));
const PATIENT = { timeout: 30_000, interval: 200 };

test("the Zod guide's code is well typed, and its commands succeed", async () => {
  const globals = "declare const console: { log(text: string): void };";
  expect(await typeCheck({ ...SAMPLES, "globals.d.ts": globals })).toBe("");
  await withProject({ ...SAMPLES, "package.json": { type: "module" } }, async (cwd) => {
    const node = (...args) => run(process.execPath, args, { cwd });
    expect((await node("src/read-refund.ts")).stdout).toBe("EUR\n");
    for (const line of blocks("sh").join("").trim().split("\n")) {
      const result = await node(BIN, ...line.split(" ").slice(2));
      expect(result).toMatchObject({ code: 0, stderr: blocks("text")[0] });
    }
  });
}, 120_000);

test(
  "the Zod guide's schemas and YAML are served, and an edit to an imported file reloads",
  () =>
    withProject({ ...SAMPLES, "schemas/count.yaml": "type: integer" }, async (folder) => {
      const server = await startServer({ schemas: join(folder, "schemas") });
      try {
        const agent = await connectAgent(server.url, server.keys.alice);
        const codeOf = async (id, payload) =>
          (await agent.echo(payload, id)).structuredContent.error?.code;
        for (const [id, good, bad] of [
          ["refund-v1", { order: "A-17", amount: 20 }, { order: "A-17", amount: 0 }],
          ["booking-v1", { nights: 3 }, { nights: 0.5 }],
          ["note-v1", { text: "a" }, { text: "" }],
          ["vote-v1", { choice: "no" }, { choice: "maybe" }],
          ["count", 1, 0.5],
        ]) {
          expect(await codeOf(id, good)).toBeUndefined();
          expect(await codeOf(id, bad)).toBe("SCHEMA_VALIDATION_FAILED");
        }

        const ticket = async () => {
          const fresh = await connectAgent(server.url, server.keys.alice);
          return JSON.stringify(await fresh.echo({ title: "a", priority: "?" }, "ticket-v1"));
        };
        const source = SAMPLES["src/ticket.ts"];
        const edit = (name, text) => writeFileSync(join(folder, "src", name), text);
        edit("ticket.ts", source.replace('"high"', '"urgent"'));
        await expect.poll(server.output, PATIENT).toContain("Reloaded");
        expect(await ticket()).toContain("urgent");

        edit("ticket.ts", `import { top } from "./top";\n${source.replace('"high"', "top")}`);
        await expect.poll(server.output, PATIENT).toMatch(/ticket\.ts:1:.*Keeping the last good/s);
        expect(await ticket()).toContain("urgent");

        edit("top.ts", 'export const top = "highest";');
        await expect.poll(server.output, PATIENT).toMatch(/Reloaded.*Reloaded/s);
        expect(await ticket()).toContain("highest");
      } finally {
        await server.stop();
      }
    }),
  120_000,
);
