import { afterAll, beforeAll, expect, onTestFinished, vi } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { connectAgent } from "../support/agent.js";
import { launchBrowser } from "../support/browser.js";
import { ECHO_KEYS } from "../support/keys.js";
import { startServer } from "../support/server.js";
import { getJson, modernClient } from "../support/wire.js";

export const STAGE = "zenlix-agent-stage-v1";
export const EXACT = '{"2":9007199254740993,"1":1e400,"__proto__":{"a":1}}';
export const MARKUP = "<img src=x onerror=alert(1)>";
/** The key of a user whose name is `MARKUP`. */
export const MARKUP_KEY = "markup-test-secret-0123456789abcdef";
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

/** `expect`, tried until the page has caught up. */
export const soon = (read) => expect.poll(read, { timeout: 20_000, interval: 50 });

/** As `soon`, for a hook, where that does not work. */
export const until = (isSo) => vi.waitUntil(isSo, { timeout: 20_000 });

/** One server and one browser for a test file. */
export function useConsole(options) {
  let browser;
  const cookies = new Map();
  const world = {
    server: undefined,
    agent: (name, key = world.server.keys.alice) => connectAgent(world.server.url, key, name),
    /** A client that feeds the session of this name. */
    job: (name, key = world.server.keys.alice, client = "test-client") =>
      modernClient(
        { url: world.server.url, key },
        { name, clientInfo: { name: client, version: "1" } },
      ),
    /** The library, as a program that sets labels would use it. */
    client: (token = world.server.keys.alice) => createClient({ url: world.server.url, token }),
    api: (path) => getJson({ url: world.server.url, key: world.server.keys.olga }, path),
    open,
  };
  beforeAll(async () => {
    browser = await launchBrowser();
    const env = { RATE_LIMIT: "0", ECHO_KEYS: `${ECHO_KEYS},${MARKUP}:agent:${MARKUP_KEY}` };
    world.server = await startServer({ ...options, env: { ...env, ...options?.env } });
  });
  afterAll(() => Promise.all([browser?.close(), world.server?.stop()]));

  /** A signed-in page. Its test fails on an uncaught error or a breach of the CSP. It shows JSON, unless `isDrawn`. */
  async function open(path, { key = world.server.keys.olga, isDrawn, ...contextOptions } = {}) {
    const context = await browser.newContext({
      baseURL: world.server.url,
      viewport: { width: 1280, height: 800 },
      locale: "en-US",
      permissions: ["clipboard-read", "clipboard-write"],
      storageState: cookies.get(key),
      ...contextOptions,
    });
    const faults = [];
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await context.exposeFunction("reportFault", (fault) => faults.push(fault));
    await context.addInitScript(() =>
      addEventListener("securitypolicyviolation", (event) =>
        window.reportFault(`${event.violatedDirective} blocked ${event.blockedURI}`),
      ),
    );
    if (!isDrawn) await context.addInitScript(() => localStorage.setItem("message-as", "json"));
    const page = await context.newPage();
    page.setDefaultTimeout(20_000);
    page.on("pageerror", (error) => faults.push(error.stack));
    await page.goto(path);
    if (page.url().includes("/sign-in")) {
      await page.getByLabel("Access key").fill(key);
      await page.getByRole("button", { name: "Sign in" }).click();
    }
    await page.getByRole("navigation", { name: "Console" }).waitFor();
    cookies.set(key, { cookies: await context.cookies() });
    return page;
  }
  return world;
}

export const feedOf = (page) => page.getByRole("listbox", { name: "Messages" });
export const paneOf = (page) => page.getByRole("region", { name: "Message", exact: true });
export const clipboardOf = (page) => page.evaluate(() => navigator.clipboard.readText());
export const widthOf = (page) => page.evaluate(() => document.documentElement.scrollWidth);

/** Waits for `text`, and checks that no markup on the page became an element. */
export async function expectText(page, text, within = page) {
  await within.getByText(text).first().waitFor();
  expect(await page.locator("body :is(img:not(.brand img), script)").count()).toBe(0);
}

/** The paths that the page asks the log API for, from now on. */
export function watchRequests(page) {
  const paths = [];
  page.on("request", (request) => {
    const { pathname } = new URL(request.url());
    if (pathname.startsWith("/api/")) paths.push(pathname);
  });
  return paths;
}

/** A headless browser never hides a tab, so the page is told that it has. */
export const setHidden = (page, hidden) =>
  page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  }, hidden);

/** Holds the requests that `pattern` matches until the returned function is called. */
export async function hold(page, pattern) {
  const { promise, resolve } = Promise.withResolvers();
  await page.route(pattern, (route) => promise.then(() => route.continue()));
  return resolve;
}

/** The seqs of the rows that are wholly in view. */
export const visibleSeqs = (page) =>
  feedOf(page).evaluate((list) => {
    const { top, bottom } = list.getBoundingClientRect();
    return [...list.querySelectorAll("[role=option]")]
      .filter((row) => {
        const box = row.getBoundingClientRect();
        return box.top >= top - 1 && box.bottom <= bottom + 1;
      })
      .map((row) => Number(row.dataset.seq));
  });
