import { once } from "node:events";
import { createServer } from "node:http";
import { build } from "esbuild";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { job, PATIENT, useServer } from "../e2e/client/support.js";
import { launchBrowser } from "../support/browser.js";
import { ROOT } from "../support/server.js";
import { Log } from "./react-log.js";

// React's development build, in which StrictMode runs every effect twice.
const SCRIPT = `
  import { createElement as h, StrictMode } from "react";
  import { hydrateRoot } from "react-dom/client";
  import { Log } from "./test/browser/react-log.js";
  let root;
  // A list of tokens stands for a function, a new one at each render, that gives them in turn.
  window.render = ({ tokens, ...props }) => {
    const token = tokens ? () => tokens.shift() : props.token;
    const tree = h(StrictMode, null, h(Log, { ...props, token }));
    if (root) root.render(tree);
    else root = hydrateRoot(document.querySelector("main"), tree);
  };
  window.unmount = () => root.unmount();`;

const context = useServer();
const { as } = context;

let browser;
let script;
beforeAll(async () => {
  browser = await launchBrowser();
  const stdin = { contents: SCRIPT, resolveDir: ROOT };
  script = (await build({ stdin, bundle: true, write: false })).outputFiles[0].text;
});
afterAll(() => browser?.close());

const tokenOf = async (id) => (await as("alice").createReadToken(id)).token;

/** Renders on a server of its own, and hydrates that in Chromium. */
async function open(first) {
  const { url } = context.server;
  const html = renderToString(createElement(Log, { url, token: first.tokens?.[0], ...first }));
  const site = createServer((_, response) =>
    response.setHeader("Content-Type", "text/html").end(`<main>${html}</main>`),
  );
  await once(site.listen(0, "127.0.0.1"), "listening");
  const page = await browser.newPage();
  const errors = [];
  const tails = new Set();
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => request.url().includes("/tail") && tails.add(request));
  for (const end of ["requestfinished", "requestfailed"]) page.on(end, (one) => tails.delete(one));
  onTestFinished(async () => {
    await page.close();
    site.close();
    expect(errors).toEqual([]);
  });
  await page.goto(`http://127.0.0.1:${site.address().port}`);
  await page.addScriptTag({ content: script });
  const render = (props) => page.evaluate((all) => window.render(all), { url, ...props });
  await render(first);
  const shows = (text) => expect.poll(() => page.textContent("main"), PATIENT).toBe(text);
  return { page, render, shows, tails };
}

test("a server renders it with no request", () => {
  const send = vi.fn();
  const props = { url: context.server.url, token: send, fetch: send };
  expect(renderToString(createElement(Log, { ...props, session: "id" }))).toBe(
    "<p>connecting:</p>",
  );
  expect(renderToString(createElement(Log, props))).toBe("<p>idle:</p>");
  expect(send).not.toHaveBeenCalled();
});

test("it shows each message once, on one connection, until the end", async () => {
  const { id, emit } = await job(as("alice"), "a", "b");
  const props = { session: id, tokens: Array(3).fill(await tokenOf(id)) };
  const { render, shows, tails } = await open(props);
  await shows("live: a b");
  const [connection] = tails;
  await render(props);
  await emit("c");
  await shows("live: a b c");
  expect([...tails]).toEqual([connection]);
  await as("alice").endSession(id);
  await shows("ended: a b c");
});

test("it waits for a session, starts afresh with another, and lets go when unmounted", async () => {
  const [one, other] = [await job(as("alice"), "a"), await job(as("alice"), "x", "y", "z")];
  const { page, render, shows, tails } = await open({});
  await shows("idle:");
  const first = { session: one.id, token: await tokenOf(one.id) };
  await render(first);
  await shows("live: a");
  await render({ session: other.id, token: await tokenOf(other.id), keep: 2 });
  await shows("live: y z");
  await render(first);
  await shows("live: a");
  await page.evaluate(() => window.unmount());
  await expect.poll(() => tails.size, PATIENT).toBe(0);
});

test("a failure keeps the messages, and a new token resumes after them", async () => {
  const { id, emit } = await job(as("alice"), "a");
  const { render, shows } = await open({ session: id, token: await tokenOf(id) });
  await shows("live: a");
  const wrong = await tokenOf((await job(as("alice"), "x")).id);
  await render({ session: id, token: wrong });
  await shows("failed: UNAUTHORIZED a");
  await emit("b");
  await render({ session: id, tokens: [wrong, await tokenOf(id)] });
  await shows("live: a b");
  await as("olga").eraseSession(id);
  await shows("failed: ERASED a b");
});

test("it tells how the job stands, and can follow it from run to run", async () => {
  const { id, name, emit } = await job(as("alice"), "earlier");
  const props = { session: id, token: await tokenOf(id), showsJob: true };
  const { render, shows } = await open(props);
  await shows("live: running earlier");
  await as("alice").openSession(name, { reopen: true });
  await emit("a");
  await render({ ...props, run: "current" });
  await shows("live: running a");
  await as("alice").endSession(id);
  await shows("live: ended a");
  await as("alice").openSession(name, { reopen: true });
  await shows("live: running");
  await emit("b");
  await shows("live: running b");
});
