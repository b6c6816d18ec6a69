import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { afterAll, expect, test } from "vitest";
import { expectText, MARKUP, PHONE, soon, useConsole, widthOf } from "./console-page.js";

const ANY = "__schemaless__";

/** Refuses the sessions whose names are in `refusing`, and asks for an hour's rest. */
const refusing = new Set();
const hanging = new Set();
const delivered = [];
const receiver = createServer(async (request, response) => {
  const { data } = await json(request);
  if (hanging.has(data.session_name)) return;
  if (refusing.has(data.session_name)) response.writeHead(503, { "Retry-After": "3600" });
  else delivered.push(`${data.session_name} ${data.seq}`);
  response.end();
}).listen(0, "127.0.0.1");
await once(receiver, "listening");
afterAll(() => receiver.close().closeAllConnections());

const world = useConsole({
  env: {
    WEBHOOK_URL: `http://127.0.0.1:${receiver.address().port}/events`,
    WEBHOOK_SECRET: `whsec_${randomBytes(32).toString("base64")}`,
  },
});

const titles = (page) => page.locator(".row-link").allTextContents();
const stateOf = (page) => page.locator(".facts div:has(dt:text-is('Webhook')) dd").textContent();
const retryOf = (page) => page.getByRole("button", { name: "Try again now" });

/** A session whose first message was delivered, and whose second is stuck. */
async function stuck(name) {
  const job = await world.job(name);
  const { session } = await job.echo(ANY, 1);
  await soon(() => delivered).toContain(`${name} 1`);
  refusing.add(name);
  await job.echo(ANY, 2);
  await soon(async () => (await world.api(`/api/sessions/${session}`)).webhook.last_error).toMatch(
    "503",
  );
  return session;
}

test("a session shows how far its delivery is, and learns that it has begun to fail", async () => {
  const job = await world.job("watched");
  const { session } = await job.echo(ANY, 1);
  const list = await world.open("/console");
  await list.getByLabel("Undelivered").check();
  await list.getByText("No session matches").waitFor();
  const page = await world.open(`/console/sessions/${session}`);
  await soon(() => stateOf(page)).toBe("nothing waiting");
  expect(await page.getByRole("note").count()).toBe(0);

  refusing.add("watched");
  await job.echo(ANY, 2);
  await soon(() => page.getByRole("note").textContent()).toMatch(/failing.*503.*Next try/);
  expect(await stateOf(page)).toBe("at 1 of 2");
  await soon(() => titles(list)).toEqual(["watched"]);
});

test("an operator finds a failing session, and tries again until it is delivered", async () => {
  await (await world.job("job-fine")).echo(ANY, 1);
  await stuck("job-stuck");
  const page = await world.open("/console?name_prefix=job-");
  await soon(() => page.locator("tr:has(.badge.bad) .row-link").allTextContents()).toEqual([
    "job-stuck",
  ]);
  expect(await titles(page)).toEqual(["job-stuck", "job-fine"]);
  await page.getByLabel("Undelivered").check();
  await soon(() => titles(page)).toEqual(["job-stuck"]);
  await page.getByRole("link", { name: "job-stuck" }).click();

  const error = { code: "INTERNAL_ERROR", message: "The session is busy." };
  const fail = (route) => route.fulfill({ status: 503, json: { ok: false, error } });
  await page.route("**/redeliver", fail, { times: 1 });
  await retryOf(page).click();
  await page.getByRole("alert").getByText(error.message).waitFor();

  refusing.delete("job-stuck");
  await retryOf(page).click();
  await soon(() => stateOf(page)).toBe("nothing waiting");
  expect(await page.locator("[role=note], [role=alert]").count()).toBe(0);
  expect(delivered.filter((line) => line.startsWith("job-stuck"))).toEqual([
    "job-stuck 1",
    "job-stuck 2",
  ]);
  await page.goBack();
  await page.getByText("No session matches").waitFor();
});

test("a try that hangs is shown, and an operator can skip the event", async () => {
  const page = await world.open(`/console/sessions/${await stuck("skipped")}`);
  hanging.add("skipped");
  await retryOf(page).dblclick();
  await page.waitForResponse(/\/api\/sessions\/\w+$/);
  await page.getByText("Trying now…").waitFor();
  hanging.delete("skipped");
  await page.getByRole("button", { name: "Skip…" }).dblclick();
  await page.getByRole("button", { name: "Skip it" }).dblclick();
  await soon(() => stateOf(page)).toBe("nothing waiting");
  expect(delivered).not.toContain("skipped 2");
});

test("an agent sees the failure as text that fits a phone, and cannot try again", async () => {
  const session = await stuck("own");
  const page = await world.open("/inspector", { key: world.server.keys.alice, ...PHONE });
  await page.route(`/api/sessions/${session}`, async (route) => {
    const details = await (await route.fetch()).json();
    details.webhook.last_error = MARKUP + "w".repeat(300);
    return route.fulfill({ json: details });
  });
  await page.goto(`/console/sessions/${session}`);
  await expectText(page, MARKUP, page.getByRole("note"));
  expect(await retryOf(page).count()).toBe(0);
  expect(await widthOf(page)).toBe(360);
});
