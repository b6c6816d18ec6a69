import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { clipboardOf, EXACT, paneOf, soon, useConsole } from "./console-page.js";

const world = useConsole({ schemas: fileURLToPath(new URL("schemas", import.meta.url)) });

const editorOf = (page) => page.getByRole("textbox", { name: "Payload" });
const resultOf = (page) => page.getByRole("region", { name: "Result" });
const send = (page) => page.getByRole("button", { name: "Send echo" }).click();
const messageLink = (page) => resultOf(page).getByRole("link", { name: "See message" });

test("browses schemas, and sends an example that lands in the log", async () => {
  const page = await world.open("/inspector", { key: world.server.keys.alice });
  await page.getByRole("link", { name: "step-v1 One step of a run" }).click();
  await page.getByRole("region", { name: "Schema" }).getByText('"open" | "done"').waitFor();
  expect(await editorOf(page).inputValue()).toBe('{\n  "name": "plan",\n  "state": "open"\n}');
  await send(page);
  await messageLink(page).click();
  await paneOf(page).getByText('"name": "plan"').waitFor();
  expect(await page.getByRole("heading", { level: 1 }).textContent()).toBe("echo-inspector");
});

test("says that a schema is deprecated, and does not open with it", async () => {
  const page = await world.open("/inspector");
  await page.getByRole("heading", { name: "approval-v1" }).waitFor();
  await page.getByRole("link", { name: "aged-v1 (deprecated)" }).click();
  await page.getByRole("note").getByText("It still takes messages").waitFor();
});

test("shows errors by field, and finds each in the editor", async () => {
  const page = await world.open("/inspector?schema=step-v1");
  await editorOf(page).fill('{"state": "closed", "nmae": "plan"}');
  await page.keyboard.press("Control+Enter");
  const paths = resultOf(page).getByRole("list", { name: "Problems" }).getByRole("button");
  await soon(async () => (await paths.allTextContents()).sort()).toEqual([
    "/name",
    "/nmae",
    "/state",
  ]);
  await paths.getByText("/state").click();
  await page.keyboard.type('"state": "done"');
  expect(await editorOf(page).inputValue()).toBe('{"state": "done", "nmae": "plan"}');
});

test("text that is not one JSON value is not sent, and is not lost", async () => {
  const page = await world.open("/inspector?schema=step-v1");
  const text = '{"name": "a"}, "schema_id": "__schemaless__"';
  await editorOf(page).fill(text);
  await send(page);
  await page.getByRole("alert").getByText("The payload is not JSON").waitFor();
  await page.reload();
  expect(await editorOf(page).inputValue()).toBe(text);
});

test("keeps digits and key order through formatting, sending and trying again", async () => {
  const page = await world.open("/inspector?schema=__schemaless__");
  await editorOf(page).fill(EXACT);
  await page.getByRole("button", { name: "Format" }).click();
  await soon(() => editorOf(page).inputValue()).toContain('"2": 9007199254740993,\n  "1": 1e400');
  const formatted = await editorOf(page).inputValue();
  await send(page);
  await resultOf(page).getByText("9007199254740993").waitFor();
  await page.getByRole("button", { name: "Use the example" }).click();
  await messageLink(page).click();
  await page.getByRole("button", { name: "Copy the payload" }).click();
  await soon(() => clipboardOf(page)).toBe(EXACT);
  await page.getByRole("button", { name: "Try" }).click();
  expect(await editorOf(page).inputValue()).toBe(formatted);
});

test("asks the person when the schema wants confirmation", async () => {
  const page = await world.open("/inspector?schema=approval-v1");
  await send(page);
  await page.getByRole("dialog").getByRole("button", { name: "Decline" }).click();
  await resultOf(page).getByText("NOT_CONFIRMED", { exact: true }).waitFor();
  await send(page);
  expect(await page.getByRole("dialog").textContent()).toMatch(/"amount": ?5/);
  await page.getByRole("button", { name: "Accept" }).click();
  await messageLink(page).click();
  await paneOf(page).getByText("Confirmed").waitFor();
});

test("starts a new session when its own is deleted", async () => {
  const page = await world.open("/inspector?schema=step-v1");
  await send(page);
  const first = await messageLink(page).getAttribute("href");
  await fetch(`${world.server.url}/api/sessions/${first.split("/")[3]}`, {
    method: "DELETE",
    headers: { Authorization: `Bearer ${world.server.keys.olga}` },
  });
  await send(page);
  await soon(() => messageLink(page).getAttribute("href")).not.toBe(first);
  expect(await messageLink(page).textContent()).toContain("message 1 ");
});

test("gets a new token when its own is refused, and sends the echo once", async () => {
  const page = await world.open("/inspector?schema=step-v1");
  await editorOf(page).waitFor();
  const lapse = (route) =>
    route.continue({ headers: { ...route.request().headers(), authorization: "Bearer lapsed" } });
  await page.route("/mcp", lapse, { times: 1 });
  await Promise.all([page.waitForResponse("/console/token"), send(page)]);
  expect(await messageLink(page).textContent()).toContain("message 1 ");
});
