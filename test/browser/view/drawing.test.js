// How a log is drawn. Each test runs in the chat, on a link's page and in the console.
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { printable } from "../../../src/echo/printable.ts";
import { upTo } from "../../support/wire.js";
import { EXACT, MARKUP, soon } from "../console-page.js";
import {
  fieldsOf,
  press,
  seqsOf,
  seriousFaults,
  stagesOf,
  statusOf,
  textsOf,
  useHost,
} from "./host.js";
import { SAMPLES } from "./samples.js";

const world = useHost();

const ANY = "__schemaless__";
const RESULT = "task-result-v1";
const WARD = "ward-round-v1";
const FAILURE = { status: "failed", summary: "No report.", error: "It broke." };
const SIGNED = `https://files.example/r.pdf?X-Signature=${"a1%2F".repeat(182)}`;

/** As a model writes them, each with the addresses that are meant. */
const SENTENCES = [
  ["`https://a.example/x`", "https://a.example/x"],
  ["**https://a.example/x**: done", "https://a.example/x"],
  [
    "*https://a.example/x*, _https://a.example/y_z_",
    "https://a.example/x",
    "https://a.example/y_z",
  ],
  ["[https://a.example/x](https://a.example/y)", "https://a.example/x", "https://a.example/y"],
  ["https://a.example/1,2,https://b.example/", "https://a.example/1,2", "https://b.example/"],
  ["见https://a.example/x。然后", "https://a.example/x"],
  [
    "https://a.example/a_(b), (http://b.example/c.)",
    "https://a.example/a_(b)",
    "http://b.example/c",
  ],
  [
    "'https://a.example/x' <https://b.example/?to=https://c.example>",
    "https://a.example/x",
    "https://b.example/?to=https://c.example",
  ],
  [`${"word ".repeat(100)}${SIGNED}.`, SIGNED],
  ["javascript:alert(1) file:///x data:text/html,x https://a.example@b.example/"],
];

const words = fc.oneof(
  fc.constantFrom(
    "mg",
    "mL",
    "iOS",
    "web-01",
    "web_01",
    "url",
    "id",
    "name",
    "title",
    "status",
    "note",
  ),
  fc.constantFrom(
    "PT1H30M",
    "2031-03-04",
    "HTTPS://A.example",
    SIGNED,
    "long ".repeat(500),
    MARKUP,
  ),
  fc.constantFrom(...SENTENCES.map(([sentence]) => sentence)),
  fc.string({ unit: "grapheme", minLength: 1 }),
  fc.string({ minLength: 1 }),
);
const scalars = fc.oneof(words, fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true }));
const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalars,
    fc.array(tie("value"), { maxLength: 4 }),
    fc.dictionary(words, tie("value"), { maxKeys: 4 }),
    fc.array(fc.record({ id: scalars, name: scalars, mL: scalars }), {
      maxLength: 30,
      size: "max",
    }),
    fc.array(fc.array(fc.integer(), { maxLength: 40, size: "max" }), { maxLength: 3 }),
  ),
}));
const rounds = fc.record({
  id: words,
  name: words,
  status: fc.constantFrom("inProgress", "ON_HOLD", "mL"),
  units: fc.subarray(["mg", "mL", "kWh", "web_01", 1.5]),
  pumps: fc.dictionary(words, values, { maxKeys: 3 }),
  readings: fc.array(values, { maxLength: 3 }),
});

/** Its strings and numbers, with the keys of its objects. */
function textsIn(value) {
  if (typeof value !== "object") return [String(value)];
  return (Array.isArray(value) ? value : Object.entries(value)).flatMap(textsIn);
}

/** Opens all that is folded, and gives each message's texts. */
async function unfoldedTexts() {
  const folded = ".messages :is(.fold[aria-expanded=false], .body :not(.scroller) > .more)";
  for (let all = [null]; all.length > 0; all = [...document.querySelectorAll(folded)]) {
    for (const button of all) button?.click();
    await new Promise((resolve) => setTimeout(resolve));
  }
  return [...document.querySelectorAll(".messages .message")].map((message) =>
    [...message.querySelectorAll(".text")].map((text) => text.textContent),
  );
}

describe.each(["chat", "link", "console"])("in the %s", (surface) => {
  /** Opens the surface on one message, given as a value or as JSON text. */
  async function drawn(schemaId, payload, options) {
    const task = await world.newTask();
    await task.send(schemaId, typeof payload === "string" ? payload : JSON.stringify(payload));
    const view = await world.show(surface, task, options);
    async function next(id, json) {
      const seq = json === undefined ? 1 : await task.send(id, JSON.stringify(json));
      const message = view.frame.locator(`.message.open[data-seq="${seq}"]`);
      await message.waitFor();
      return message;
    }
    return { view, message: await next(), next };
  }

  const resultOf = ({ frame }) => textsOf(frame, ".result .lead");

  test("a schema gives a message its words", async () => {
    const { message: claim, next } = await drawn("expense-claim-v1", SAMPLES["expense-claim-v1"]);
    expect(await textsOf(claim, ".caption > *")).toEqual(["Expense claim", "Waiting for approval"]);
    expect(await fieldsOf(claim)).toEqual([
      "Employee: E-1042",
      expect.stringMatching(/^Submitted at: Mar 4, 2031, 9:15:00\sAM UTC$/),
      "Total: 235.75",
      "Currency: EUR",
      "Receipts attached: Yes",
    ]);
    expect(await textsOf(claim, "th")).toEqual(["Date", "Vendor", "Category", "Amount"]);

    const review = await next("code_review.v2", SAMPLES["code_review.v2"]);
    expect(await textsOf(review, ".kind")).toEqual(["Code review"]);
    expect(await fieldsOf(review)).toEqual([
      "Pull Request Url: https://example.com/shop/pull/812",
      "Verdict: CHANGES_REQUESTED",
      "Confidence: 0.8",
      "Reviewer: None",
      "Labels: checkoutpayments",
      ...["Kind: bug", "Severity: critical", "Found in: refunds.py"],
      ...["Kind: question", "Asked of: The mobile team"],
    ]);

    const trip = await next("itinerary-v1", SAMPLES["itinerary-v1"]);
    expect(await textsOf(trip, ".bullets li")).toEqual(SAMPLES["itinerary-v1"][0].activities);
  });

  test("only a declared key becomes a label, and a time loses nothing", async () => {
    const times = ["2031-03-04T09:15:07.250Z", "2031-03-04T09:15:07.000001Z"];
    const { message } = await drawn(WARD, {
      id: "bed-seven",
      name: "Evening",
      pH: 7.4,
      dose_mL: 5,
      pumps: { "web-01": 1, web_01: 2, name: "spare" },
      takes: "PT1H30M",
      times,
    });
    expect(await textsOf(message, ".heading > *")).toEqual(["Evening", "bed-seven"]);
    expect(await fieldsOf(message)).toEqual([
      ...["pH: 7.4", "Dose mL: 5", "web-01: 1", "web_01: 2", "name: spare"],
      "Takes: 1 hour 30 minutes",
    ]);
    expect(await textsOf(message, ".bullets li")).toEqual([
      expect.stringContaining("9:15:07.250"),
      times[1],
    ]);
  });

  test("every string and number of a payload is in the drawing as it was sent", async () => {
    const task = await world.newTask();
    const sample = (kind) => fc.sample(kind, { seed: 28, numRuns: 10 });
    const [anys, wards] = [await sample(values), await sample(rounds)];
    for (const payload of anys) await task.send(ANY, JSON.stringify(payload));
    for (const payload of wards) await task.send(WARD, JSON.stringify(payload));
    const view = await world.show(surface, task);
    await press(view, "Show all 20 messages");
    await soon(() => seqsOf(view)).toEqual(upTo(20));
    const shown = await view.frame.evaluate(unfoldedTexts);
    for (const [at, sent] of [...anys, ...wards.map(Object.values)].entries()) {
      const lost = textsIn(sent).filter((text) => !shown[at].includes(printable(text)));
      expect(lost, `message ${at + 1}`).toEqual([]);
    }
  });

  test("digits and the order of keys are kept, and the JSON is one click away", async () => {
    const { view, message } = await drawn(ANY, EXACT);
    expect(await fieldsOf(message)).toEqual(["2: 9007199254740993", "1: 1e400", "a: 1"]);
    await message.getByRole("button", { name: "JSON" }).click();
    expect((await view.frame.locator(".json").innerText()).replace(/\s/g, "")).toBe(EXACT);
  });

  test("text stays text", async () => {
    const task = await world.newTask({ name: `${MARKUP}${surface}` });
    await task.stage(MARKUP, "failed", { extra: { note: MARKUP, [MARKUP]: `${MARKUP}\u202e` } });
    const view = await world.show(surface, task);
    await soon(() => stagesOf(view)).toEqual([`${MARKUP}: Failed`]);
    expect(await fieldsOf(view.frame)).toEqual([`${MARKUP}: ${MARKUP}\\u202e`]);
    expect(await view.frame.locator(".drawing :is(img, script)").count()).toBe(0);
  });

  test("a link leads to the address that was meant", async () => {
    const chart = "https://a.example/ends.";
    const sentences = SENTENCES.map(([sentence]) => sentence);
    const { view, message } = await drawn(WARD, {
      chart,
      readings: [sentences.slice(0, 5), { more: sentences.slice(5) }],
    });
    const meant = [chart, ...SENTENCES.flatMap(([, ...addresses]) => addresses)];
    const links = message.getByRole("link");
    expect(await links.allTextContents()).toEqual(meant);
    if (surface === "chat") {
      for (const link of await links.all()) await link.press("Enter");
      await soon(() => view.links).toEqual(meant);
    } else {
      const targets = await links.evaluateAll((all) => all.map(({ href, rel }) => [href, rel]));
      expect(targets).toEqual(meant.map((address) => [address, "noreferrer"]));
    }
  });

  test("a table stays one on a phone, and tells of the columns that do not fit", async () => {
    const row = (n) => ({
      host: `web-0${n}`,
      region: "europe",
      cores: 8,
      memory: 32,
      log: SIGNED,
      last: "end",
    });
    const { view, message, next } = await drawn(ANY, upTo(3).map(row), { width: 320 });
    expect(await textsOf(message, "th")).toEqual(Object.keys(row(1)));
    const cue = message.getByRole("button", { name: "More columns" });
    await cue.waitFor();
    await soon(async () => {
      await cue.evaluateAll((buttons) => buttons[0]?.click());
      return cue.isVisible();
    }).toBe(false);
    const rightOf = (cell) => cell.getBoundingClientRect().right;
    expect(await message.locator("td").last().evaluate(rightOf)).toBeLessThan(320);
    expect(await view.frame.evaluate(() => document.documentElement.scrollWidth)).toBe(320);

    const matrix = await next(ANY, [
      [1, 20_000, 3],
      [4000, 5, 6],
    ]);
    const rights = await Promise.all(
      (await matrix.locator("td").all()).map((cell) => cell.evaluate(rightOf)),
    );
    expect([rights.length, rights.slice(0, 3)]).toEqual([6, rights.slice(3)]);
  });

  test("the state, the result and the stages are those of the current run", async () => {
    const task = await world.newTask();
    await task.stage("iOS", "success");
    await task.stage("iOS", undefined);
    await task.stage("upload", "failed");
    await task.echo(RESULT, FAILURE);
    await task.echo(ANY, "A note");
    const view = await world.show(surface, task);
    const standing = async () => [await statusOf(view), await resultOf(view), await stagesOf(view)];
    const failed = ["Failed", ["No report."], ["iOS: Done", "upload: Failed"]];
    await soon(standing).toEqual(failed);
    await soon(() => seqsOf(view)).toEqual([5]);

    await task.reopen();
    await task.stage("upload", "start");
    await soon(standing).toEqual(["Running", [], ["upload: In progress"]]);
    expect(await seqsOf(view)).toEqual([]);
    await task.echo(RESULT, { status: "success", summary: "Sent." });
    await soon(standing).toEqual(["Success", ["Sent."], ["upload: Not finished"]]);
    expect(
      await view.frame
        .locator(".drawing")
        .evaluate((all) => all.getAnimations({ subtree: true }).length),
    ).toBe(0);

    // A stage that starts again takes the outcome back.
    await task.stage("upload", "start");
    await soon(standing).toEqual(["Running", [], ["upload: In progress"]]);
    await view.frame.getByRole("button", { name: "Run 1" }).dblclick();
    await soon(standing).toEqual(failed);
    await press(view, "Show all 5 messages");
    await soon(() => seqsOf(view)).toEqual(upTo(5));
    await press(view, "Latest run");
    await soon(() => statusOf(view)).toBe("Running");
  });

  test("a schema of one's own gets the stages and the result too", async () => {
    const task = await world.newTask();
    await task.echo("rollout-v1", { step: "db", phase: "done" });
    await task.echo("rollout-v1", { step: "web_01", phase: "doing", says: "Draining", hosts: [3] });
    const view = await world.show(surface, task);
    await soon(() => stagesOf(view)).toEqual(["Migrate the database: Done", "web_01: In progress"]);
    expect(await textsOf(view.frame, ".stage-details")).toEqual([
      expect.stringMatching(/^Draining\s+Hosts\s+3$/),
    ]);
    await task.echo("rollout-v1", { step: "web_01", phase: "broke", verdict: "rolled_back" });
    await soon(() => statusOf(view)).toBe("Failed");
    expect(await fieldsOf(view.frame.locator(".result"))).toContain("Verdict: Rolled back");
  });

  test("a message of 1 MiB, of any shape, puts little on the page", async () => {
    const tree = (depth) => (depth === 0 ? 0 : Array(9).fill(tree(depth - 1)));
    const { view, next } = await drawn(ANY, 0);
    for (const payload of [
      '"'.repeat(520_000),
      "http://a.b/ ".repeat(80_000),
      Array(520_000).fill(1),
      Object.fromEntries(upTo(80_000).map((n) => [`k${n}`, 1])),
      upTo(50_000).map((n) => ({ a: n, b: 1 })),
      Array(2).fill(Array(250_000).fill(1)),
      Array(5).fill(tree(5)),
      upTo(127).reduce((inner) => ({ inner }), "x".repeat(1_000_000)),
    ]) {
      const message = await next(ANY, payload);
      expect(await message.locator("*").count()).toBeLessThan(2500);
      expect((await message.textContent()).length).toBeLessThan(10_000);
      if (surface === "chat") expect((await message.boundingBox()).height).toBeLessThan(400);
    }
    if (surface !== "chat") return;
    await press(view, "Show all 9 messages");
    await soon(() => seqsOf(view)).toEqual(upTo(9));
  }, 120_000);

  test.each(["light", "dark"])("axe finds nothing serious in %s", async (theme) => {
    const task = await world.newTask();
    await task.stage("first", "failed");
    await task.reopen();
    await task.stage("gather", "failed", { extra: { note: "A note", progress: 0.5, tries: 2 } });
    await task.echo(RESULT, SAMPLES[RESULT]);
    await task.echo("code_review.v2", SAMPLES["code_review.v2"]);
    await task.echo("expense-claim-v1", SAMPLES["expense-claim-v1"]);
    const view = await world.show(surface, task, { theme, width: 360 });
    await view.page.emulateMedia({ colorScheme: theme });
    // The frame has no background of its own for axe to judge by.
    if (surface === "chat")
      await view.frame.evaluate(() =>
        document.body.style.setProperty("background", "light-dark(#fff, #262624)"),
      );
    await view.frame.locator("table").waitFor();
    expect(await seriousFaults(view)).toEqual([]);
  });
});

test("the console's pane draws a message in the same way", async () => {
  const task = await world.newTask();
  await task.echo("expense-claim-v1", SAMPLES["expense-claim-v1"]);
  const view = await world.show("console", task, { path: "/messages/1", width: 1280 });
  await soon(() => fieldsOf(view.frame)).toContain("Employee: E-1042");
  expect(await seriousFaults(view)).toEqual([]);
});
