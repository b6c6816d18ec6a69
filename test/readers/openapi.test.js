import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { job, listed, STAGE, useServer } from "../e2e/client/support.js";
import { request } from "../support/wire.js";
import { runTool, useFolder } from "./support.js";

const context = useServer();
const { as } = context;
const app = useFolder();

// TypeScript, so that each call is checked against the generated types before it is made.
const PROGRAM = `
  import createClient from "openapi-fetch";
  import type { operations, paths, webhooks } from "./api.ts";

  type Answers<Name extends keyof operations> = keyof operations[Name]["responses"];
  export const statuses: Answers<"listMessages">[] = [200, 400, 401, 403, 404, 429, 500, 503];
  type Sent = webhooks["echo.message"]["post"]["requestBody"]["content"]["application/json"];
  export const nameOf = (event: Sent): string | null => event.data.session_name;

  export async function ask(baseUrl: string, key: string, id: string) {
    const api = createClient<paths>({ baseUrl, headers: { Authorization: "Bearer " + key } });
    const path = { id };
    const refused = await api.GET("/api/sessions", {
      params: { query: { refused: true, undelivered: false, order: "created", limit: 5 } },
    });
    const found = await api.GET("/api/sessions/{id}/messages", {
      params: { path, query: { q: "zoë", ignore_case: true, after: 0 } },
    });
    const hits = await api.GET("/api/search", { params: { query: { q: "zoë", ignore_case: false } } });
    const opened = await api.POST("/api/sessions", { body: { name: "generated" } });
    const token = await api.POST("/api/sessions/{id}/read-tokens", { params: { path }, body: {} });
    const ended = await api.POST("/api/sessions/{id}/end", { params: { path } });
    const missing = await api.GET("/api/sessions/{id}", { params: { path: { id: "none" } } });
    return {
      refused: refused.data?.sessions.map((session) => session.id),
      found: found.data?.messages.map(({ payload }) => payload),
      hits: hits.data?.messages.length,
      opened: opened.data?.name,
      token: typeof token.data?.token,
      ended: ended.response.status,
      missing: missing.error?.error.code,
    };
  }`;

let document;
beforeAll(async () => {
  const { url, keys } = context.server;
  document = await (await request({ url, key: keys.alice }, "/api/openapi.json")).json();
});

test("a client that openapi-typescript generates compiles, and calls the server", async () => {
  writeFileSync(join(app, "openapi.json"), JSON.stringify(document));
  writeFileSync(join(app, "program.ts"), PROGRAM);
  await runTool(app, "openapi-typescript", ["openapi.json", "--output", "api.ts"]);
  const compilerOptions = {
    module: "nodenext",
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: [],
  };
  writeFileSync(join(app, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  await runTool(app, "tsc", []);

  const [{ id, emit }, clean] = [await job(as("alice"), "ZOË", "other"), await job(as("alice"), 1)];
  await expect(emit({}, STAGE)).rejects.toThrow("/stage");
  await listed(as("alice"), id, clean.id);
  const { ask } = await import(join(app, "program.ts"));
  expect(await ask(context.server.url, context.server.keys.alice, id)).toEqual({
    refused: [id],
    found: ["ZOË"],
    hits: 0,
    opened: "generated",
    token: "string",
    ended: 204,
    missing: "NOT_FOUND",
  });
});

test("each operation lists the refusals that it gives", async () => {
  const { url, keys } = context.server;
  const { id } = await job(as("alice"), 1);
  await as("alice").endSession(id);
  const cases = [
    { key: keys.alice, id, query: "?limit=x", body: "[]" },
    { key: keys.alice, id: "none", query: "", body: "{}" },
    { key: keys.alice, id, query: "?stop=end", body: " ".repeat(40_000) },
    { id, query: "" },
  ];
  const seen = new Set();
  for (const [template, { parameters: _, ...operations }] of Object.entries(document.paths)) {
    for (const [method, { responses }] of Object.entries(operations)) {
      for (const { key, id, query, body } of cases) {
        const path = template.replace("{id}", id).replace("{user}", "bob") + query;
        const headers = key ? { Authorization: `Bearer ${key}` } : {};
        const init = {
          method: method.toUpperCase(),
          headers,
          body: method === "post" ? body : undefined,
        };
        const response = await fetch(url + path, init);
        await response.text();
        expect(Object.keys(responses), `${method} ${path}`).toContain(`${response.status}`);
        seen.add(response.status);
      }
    }
  }
  expect([...seen]).toEqual(expect.arrayContaining([400, 401, 403, 404, 413]));
});
