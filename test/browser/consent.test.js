import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { useServer } from "../e2e/client/support.js";
import { launchBrowser } from "../support/browser.js";
import { authorization, register } from "../support/oauth.js";

const context = useServer();

// It is slow, so that the consent page is still there when the second click comes.
const app = createServer((_, response) => sleep(1000).then(() => response.end("Back in the app")));

let browser;
beforeAll(async () => {
  await once(app.listen(0, "127.0.0.1"), "listening");
  browser = await launchBrowser();
});
afterAll(() => Promise.all([browser?.close(), app.close()]));

/** Clicks a button twice, and gives the address in the app that the browser ends at. */
async function doubleClick(name, gapMs) {
  const { url, keys } = context.server;
  const redirect_uri = `http://127.0.0.1:${app.address().port}/callback`;
  const client = await register(url, { redirect_uris: [redirect_uri] });
  const request = authorization(url, client, { redirect_uri });
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await page.goto(request.url);
  await page.getByLabel("Access key").fill(keys.alice);
  // Playwright's own clicks wait for the navigation that the first one starts.
  await page.getByRole("button", { name, exact: true }).evaluate((button, ms) => {
    setTimeout(() => button.click(), ms);
    button.click();
  }, gapMs);
  await page.getByText(/Back in the app|cannot go on/).waitFor();
  return { request, callback: new URL(page.url()) };
}

test.each([20, 400])("two clicks on Approve, %i ms apart, connect the app", async (gapMs) => {
  const { request, callback } = await doubleClick("Approve", gapMs);
  expect(await request.redeem(callback)).toMatchObject({ status: 200, scope: "echo" });
});

test("two clicks on Deny return to the app", async () => {
  const { callback } = await doubleClick("Deny", 400);
  expect(callback.searchParams.get("error")).toBe("access_denied");
});
