// What a browser must fetch for the watch page and for the view in the chat.
import { gzipSync } from "node:zlib";
import { launchBrowser } from "../test/support/browser.js";
import { postJson } from "../test/support/wire.js";
import { streamable } from "./support/callers.js";
import { JOB, STAGES } from "./support/job.js";
import { progress, sum } from "./support/measure.js";
import { atMost } from "./support/report.js";
import { startWithPages, withServers } from "./support/servers.js";
import { viewReader } from "./support/view.js";

const MESSAGES = 10_000;
const RESULT = JOB.at(-1);
/** No stage starts, since that would take the outcome away. */
const FILLER = STAGES.find((stage) => !stage.includes("start"));

/** The state and the result, each with a part of its text. */
const PARTS = [
  [".drawing header .badge.state", "Succe"],
  [".result .message", JSON.parse(RESULT[0]).summary],
];

/** A log of MESSAGES, whose result comes after `before` of them. */
async function linkToLog(server, before) {
  const session = await streamable(server);
  await session.fill(before, FILLER);
  await session.echo(...RESULT);
  await session.fill(MESSAGES - before - 1, FILLER);
  const path = `/api/sessions/${session.id}/read-tokens`;
  return (await postJson(server, path, { lasting: true })).url;
}

/** Runs in the page. */
function sayWhenShown(parts) {
  const isShown = ([selector, text]) =>
    document.querySelector(selector)?.textContent.includes(text);
  new MutationObserver((_, observer) => {
    if (!parts.every(isShown)) return;
    observer.disconnect();
    console.log("shown");
  }).observe(document, { childList: true, characterData: true, subtree: true });
}

async function visit(browser, url) {
  const page = await browser.newPage();
  const code = [];
  page.on("response", (response) => {
    const isCode = ["document", "script", "stylesheet"].includes(response.request().resourceType());
    if (isCode) code.push(response.body());
  });
  // The page's word comes in order with its network's events, so later bytes stay out of the sum.
  let bytes = 0;
  const shown = Promise.withResolvers();
  const devTools = await page.context().newCDPSession(page);
  devTools.on("Network.dataReceived", ({ dataLength: uncompressed }) => {
    bytes += uncompressed;
  });
  devTools.on("Runtime.consoleAPICalled", ({ args }) => {
    if (args[0]?.value === "shown") shown.resolve(bytes / 1000);
  });
  await Promise.all([devTools.send("Network.enable"), devTools.send("Runtime.enable")]);
  await page.addInitScript(sayWhenShown, PARTS);
  await page.goto(url);
  for (const [selector, hasText] of PARTS) await page.locator(selector, { hasText }).waitFor();
  const kb_until_shown = await shown.promise;
  const gzipped = (await Promise.all(code)).map((body) => gzipSync(body).length);
  await page.close();
  return { kb_until_shown, page_gzip_kb: sum(gzipped) / 1000 };
}

async function measure({ server }, browser) {
  const watch_page = {
    result_last: await visit(browser, await linkToLog(server, MESSAGES - 1)),
    result_first: await visit(browser, await linkToLog(server, 0)),
  };
  const most = (figure) => Math.max(...Object.values(watch_page).map((row) => row[figure]));
  const view = await (await viewReader(server))();
  return {
    targets: {
      "KB of the watch page's script and styles, gzipped": atMost(40, most("page_gzip_kb")),
      "KB fetched until a long log's state and result show": atMost(300, most("kb_until_shown")),
      "KB of the view's page": atMost(200, Buffer.byteLength(view) / 1000),
    },
    watch_page,
  };
}

export async function pages() {
  progress("The pages");
  const browser = await launchBrowser();
  try {
    return await withServers({ server: startWithPages }, (servers) => measure(servers, browser));
  } finally {
    await browser.close();
  }
}
