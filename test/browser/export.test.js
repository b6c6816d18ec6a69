import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { request } from "../support/wire.js";
import { EXACT, hold, soon, useConsole, watchRequests } from "./console-page.js";

const world = useConsole();

const asOperator = (path, init) =>
  request({ url: world.server.url, key: world.server.keys.olga }, path, init);
const hash = (bytes) => createHash("sha256").update(bytes).digest("hex");
const start = (page, format) => page.getByRole("button", { name: `Export ${format}` }).click();

async function download(page, format) {
  const [file] = await Promise.all([page.waitForEvent("download"), start(page, format)]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
}

test("downloads a log as JSONL and as CSV, under its session's name", async () => {
  const { session } = await (await world.job(null)).call(
    "echo",
    `{"schema_id":"__schemaless__","payload":${EXACT}}`,
    { "echo-mcp/session-name": "../Prüfung: 3" },
  );
  const page = await world.open(`/console/sessions/${session}`);
  expect(await download(page, "JSONL")).toEqual({
    name: "Prüfung-3.jsonl",
    text: expect.stringContaining(`"payload":${EXACT}`),
  });
  const csv = await download(page, "CSV");
  expect(csv.text).toMatch(/^\ufeffseq,/);
  expect(csv).toEqual({
    name: "Prüfung-3.csv",
    text: expect.stringContaining(EXACT.replaceAll('"', '""')),
  });
});

test("an answer that ends early, as if whole, is completed", async () => {
  const agent = await world.agent();
  await agent.count(1, 50);
  const page = await world.open(`/console/sessions/${agent.id}`);
  const cut = async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).slice(0, 1000) });
  };
  await page.route(/\/export\?/, cut, { times: 2 });
  const whole = await (await asOperator(`/api/sessions/${agent.id}/export?format=csv`)).text();
  expect((await download(page, "CSV")).text).toBe(`\ufeff${whole}`);
});

describe("a log too large for one request", () => {
  const SECOND_PART = /\/export\?.*after=[1-9]/;
  let id;
  let whole;
  beforeAll(async () => {
    const agent = await world.agent();
    for (let n = 1; n <= 35; n++) await agent.echo({ n, text: "x".repeat(1_000_000) });
    id = agent.id;
    whole = hash(await (await asOperator(`/api/sessions/${id}/export`)).text());
  });

  /** The person's choice is a real file, in the storage that the browser keeps for the site. */
  async function openWithPicker() {
    // The filter keeps the feed from loading the large messages.
    const page = await world.open(`/console/sessions/${id}?schema_id=none`);
    await page.evaluate(async () => {
      window.folder = await navigator.storage.getDirectory();
      window.showSaveFilePicker = ({ suggestedName }) =>
        window.folder.getFileHandle(suggestedName, { create: true });
    });
    return page;
  }

  const savedFiles = (page) =>
    page.evaluate(async () => {
      const files = {};
      for await (const [name, handle] of window.folder) {
        if (name.endsWith(".crswap")) continue;
        const bytes = await (await handle.getFile()).arrayBuffer();
        files[name] = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
      }
      return files;
    });

  test("goes to a chosen file in parts, which holds nothing until it is whole", async () => {
    const page = await openWithPicker();
    const release = await hold(page, SECOND_PART);
    await start(page, "JSONL");
    await page.getByRole("dialog").getByText("33 of 35 messages").waitFor();
    expect(await savedFiles(page)).toEqual({ [`${id}.jsonl`]: hash("") });
    release();
    await page.getByRole("dialog").waitFor({ state: "detached" });
    expect(await savedFiles(page)).toEqual({ [`${id}.jsonl`]: whole });
  });

  test("leaves no file when it is cancelled", async () => {
    const page = await openWithPicker();
    await hold(page, SECOND_PART);
    await start(page, "JSONL");
    await page.getByRole("dialog").getByText("33 of 35 messages").waitFor();
    await page.getByRole("button", { name: "Cancel" }).click();
    await soon(() => savedFiles(page)).toEqual({});
  });

  test("is not fetched when the picker is dismissed", async () => {
    const page = await openWithPicker();
    await page.evaluate(() => {
      window.showSaveFilePicker = () => Promise.reject(new DOMException("", "AbortError"));
    });
    const paths = watchRequests(page);
    await start(page, "CSV");
    await soon(() => page.getByRole("button", { name: "Export CSV" }).isEnabled()).toBe(true);
    expect(await page.getByRole("dialog").count()).toBe(0);
    expect(paths).not.toContain(`/api/sessions/${id}/export`);
  });

  test("is downloaded where there is no picker, and only if it is whole", async () => {
    const page = await openWithPicker();
    await page.evaluate(() => {
      window.showSaveFilePicker = undefined;
    });
    expect(hash((await download(page, "JSONL")).text)).toBe(whole);

    const downloads = [];
    page.on("download", (file) => downloads.push(file));
    await page.route(SECOND_PART, (route) => route.fulfill({ status: 403, body: "Blocked" }));
    await start(page, "JSONL");
    await page.getByRole("dialog", { name: "Nothing was saved" }).getByText("HTTP 403").waitFor();
    expect(downloads).toEqual([]);
  });
});
