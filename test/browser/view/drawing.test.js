// How the view draws a message.
import { expect, test } from "vitest";
import { modernClient, upTo } from "../../support/wire.js";
import { EXACT, MARKUP, soon } from "../console-page.js";
import { press, seqsOf, stagesOf, useHost } from "./host.js";
import { SAMPLES } from "./samples.js";

const world = useHost();

const ANY = "__schemaless__";

/** Echoes JSON text as it stands, and gives the message once it is drawn. */
async function draw(task, view, schemaId, payloadText) {
  const sender = await modernClient(world.alice, { name: task.args.session_name });
  const { seq } = await sender.call("echo", `{"schema_id":"${schemaId}","payload":${payloadText}}`);
  const message = view.frame.locator(`.message.open[data-seq="${seq}"]`);
  await message.waitFor();
  return message;
}

const textsOf = (within, selector) => within.locator(selector).allInnerTexts();
const fieldsOf = (message) =>
  message
    .locator(".field:not(.block)")
    .evaluateAll((fields) =>
      fields.map(({ children: [dt, dd] }) => `${dt.textContent}: ${dd.textContent}`),
    );

test("a schema gives a message its words", async () => {
  const task = await world.newTask();
  const view = await world.showView(task, { context: { locale: "en-GB", timeZone: "Asia/Tokyo" } });
  const drawn = (id) => draw(task, view, id, JSON.stringify(SAMPLES[id]));

  const claim = await drawn("expense-claim-v1");
  expect(await textsOf(claim, ".caption > *")).toEqual(["Expense claim", "Waiting for approval"]);
  expect(await fieldsOf(claim)).toEqual([
    "Employee: E-1042",
    "Submitted at: 4 Mar 2031, 18:15",
    "Total: 235.75",
    "Currency: EUR",
    "Receipts attached: Yes",
  ]);
  expect(await textsOf(claim, "th")).toEqual(["Date", "Vendor", "Category", "Amount"]);
  expect(await textsOf(claim, "td .badge")).toEqual(["Travel", "Meals", "Office supplies"]);

  const review = await drawn("code_review.v2");
  expect(await textsOf(review, ".kind")).toEqual(["Code review"]);
  expect(await fieldsOf(review)).toEqual([
    "Pull request URL: https://example.com/shop/pull/812",
    "Verdict: Changes requested",
    "Confidence: 0.8",
    "Reviewer: None",
    "Labels: checkoutpayments",
    ...["Kind: Bug", "Severity: Critical", "Found in: refunds.py"],
    ...["Kind: Question", "Asked of: The mobile team"],
  ]);

  const trip = await drawn("itinerary-v1");
  expect(await textsOf(trip, ".bullets li")).toEqual(SAMPLES["itinerary-v1"][0].activities);
  expect(await textsOf(trip, ".badge")).toEqual(["On foot", "Tram", "Train"]);
  expect(view.calls.filter(({ name }) => name === "get_schema")).toHaveLength(3);
});

test("without its schema a message is drawn from its shape", async () => {
  const task = await world.newTask();
  const view = await world.showView(task, { fails: ({ name }) => name === "get_schema" });
  const message = await draw(
    task,
    view,
    "expense-claim-v1",
    '{"emp":"E-1","receiptsAttached":false}',
  );
  expect(await fieldsOf(message)).toEqual(["Emp: E-1", "Receipts attached: No"]);
  view.fails = undefined;
  const next = await draw(task, view, "expense-claim-v1", '{"emp":"E-2"}');
  expect(await fieldsOf(next)).toEqual(["Employee: E-2"]);
});

test("digits and the order of keys are kept, and the JSON is one click away", async () => {
  const task = await world.newTask();
  const view = await world.showView(task);
  const message = await draw(task, view, ANY, EXACT);
  expect(await fieldsOf(message)).toEqual(["2: 9007199254740993", "1: 1e400", "A: 1"]);
  await press(view, "JSON");
  expect((await message.locator(".json").innerText()).replace(/\s/g, "")).toBe(EXACT);
});

test("text stays text, and only the host opens a link, and only to the web", async () => {
  const task = await world.newTask({ name: MARKUP });
  const view = await world.showView(task);
  await task.stage(MARKUP, "failed", { extra: { note: MARKUP, [MARKUP]: MARKUP } });
  const links = [
    "javascript:alert(1)",
    "file:///x",
    "data:text/html,x",
    "https://a.example@b.example/",
  ];
  const summary = "See https://example.com/a_(b), or (http://example.org/c).";
  const payload = { title: `${MARKUP}\u202e`, summary, [MARKUP]: links };
  const message = await draw(task, view, ANY, JSON.stringify(payload));
  expect(await stagesOf(view)).toEqual([`${MARKUP}: Failed`]);
  expect(await textsOf(view.frame, "h1, b")).toEqual([MARKUP, `${MARKUP}\\u202e`]);
  expect(await textsOf(message, ".lead, .bullets li")).toEqual([summary, ...links]);
  expect(await view.frame.locator("main :is(img, script, a, [href])").count()).toBe(0);

  for (const link of await view.frame.getByRole("link").all()) await link.press("Enter");
  await soon(() => view.links).toEqual([
    task.result.structuredContent.url,
    "https://example.com/a_(b)",
    "http://example.org/c",
  ]);
});

test("where the host opens no link, its address can be copied", async () => {
  const task = await world.newTask();
  await task.echo(ANY, "https://example.com/");
  const unable = await world.showView(task, { capabilities: { serverTools: {} } });
  await soon(() => textsOf(unable.frame, ".address")).toEqual(["https://example.com/"]);
  expect(await unable.frame.getByRole("link").count()).toBe(0);

  const unwilling = await world.showView(task, { refusesLinks: true });
  await unwilling.frame.getByRole("link", { name: "Open in browser" }).click();
  await soon(() => textsOf(unwilling.frame, ".address")).toEqual([
    task.result.structuredContent.url,
  ]);
});

test("a message of 1 MiB, of any shape, puts little on the page", async () => {
  const task = await world.newTask();
  const view = await world.showView(task);
  const tree = (depth) => (depth === 0 ? 0 : Array(9).fill(tree(depth - 1)));
  const payloads = [
    '"'.repeat(520_000),
    Array(520_000).fill(1),
    Object.fromEntries(upTo(80_000).map((n) => [`k${n}`, 1])),
    upTo(50_000).map((n) => ({ a: n, b: 1 })),
    Array(5).fill(tree(5)),
    upTo(127).reduce((inner) => ({ inner }), "x".repeat(1_000_000)),
  ];
  for (const payload of payloads) {
    const message = await draw(task, view, ANY, JSON.stringify(payload));
    expect(await message.locator("*").count()).toBeLessThan(2500);
    expect((await message.textContent()).length).toBeLessThan(10_000);
    expect((await message.boundingBox()).height).toBeLessThan(400);
  }
  await press(view, "Show all 6 messages");
  await soon(() => seqsOf(view)).toEqual(upTo(6));

  // Each of these is a page of its own.
  const reopened = await world.showView(task);
  await press(reopened, "Show all 6 messages");
  await soon(() => seqsOf(reopened)).toEqual(upTo(6));
}, 120_000);

test("it takes the host's colours, fonts and greatest height, also as they change", async () => {
  const task = await world.newTask();
  await task.echo("code_review.v2", SAMPLES["code_review.v2"]);
  const variables = {
    "--color-text-primary": "rgb(1, 2, 3)",
    "--font-sans": "Georgia",
    "--font-text-sm-size": "17px",
  };
  const css = { fonts: "@font-face { font-family: Host; src: local(Georgia) }" };
  const context = {
    styles: { variables, css },
    containerDimensions: { maxHeight: 200, width: 720 },
  };
  const { page, frame } = await world.showView(task, { context });
  await frame.locator(".message").waitFor();
  const look = () =>
    frame.evaluate(() => {
      const { color, fontFamily, fontSize } = getComputedStyle(document.body);
      return [
        color,
        fontFamily,
        fontSize,
        [...document.fonts].map(({ family }) => family),
        innerHeight,
      ];
    });
  await soon(look).toEqual(["rgb(1, 2, 3)", "Georgia", "17px", ["Host"], 200]);
  await page.evaluate((change) => window.bridge.sendHostContextChange(change), {
    styles: { variables: { "--color-text-primary": "rgb(4, 5, 6)" } },
    containerDimensions: { maxHeight: 250, width: 720 },
  });
  await soon(look).toEqual(["rgb(4, 5, 6)", "Georgia", "17px", ["Host"], 250]);
});
