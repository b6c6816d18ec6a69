import * as fc from "fast-check";
import { expect, test } from "vitest";
import { checkedTerms, labelsIn } from "../../src/echo/labels.ts";
import { stateOf } from "../../src/echo/state.ts";
import { statusOf, statusRuleOf } from "../../src/echo/status.ts";

const RULE = {
  headline: "/a~1b/1",
  outcome: { from: "/v", success: [true, 9007199254740992], failed: ["success", null] },
  stage: { name: "/step", from: "/state", start: ["doing"] },
};

test.each([
  ['{"v":true}', { outcome: "success" }],
  ['{"v":"success"}', { outcome: "failed" }],
  ['{"v":null}', { outcome: "failed" }],
  ['{"v":"partial"}', { outcome: "partial" }],
  ['{"v":"failed"}', {}],
  ['{"v":"true"}', {}],
  ['{"v":[true]}', {}],
  ['{"v":9007199254740993}', {}],
  ['"v"', {}],
  ['{"a/b":[0,12345678901234567890]}', { headline: "12345678901234567890" }],
  ['{"a/b":{"1":" One\\r\\n\\n two\\u2028\\ud800"}}', { headline: "One two \ufffd" }],
  ['{"a/b":[0,null],"step":"iOS"}', { headline: "iOS", stage: { name: "iOS" } }],
  ['{"step":2,"state":"doing"}', { headline: "2", stage: { name: "2", state: "start" } }],
  ['{"step":"x","state":"start"}', { headline: "x", stage: { name: "x" } }],
  ['{"state":"doing"}', {}],
])("%s says %j", (payload, status) => {
  expect(statusOf(RULE, payload)).toEqual(status);
});

test("a keyword beats the rule of a shipped schema, and may fix the outcome", () => {
  const payload = '{"status":"failed","summary":"No"}';
  const own = statusRuleOf("task-result-v1", { "x-echo-status": { outcome: "partial" } });
  expect(statusOf(own, payload)).toEqual({ outcome: "partial" });
  expect(statusOf(statusRuleOf("task-result-v1", {}), payload)).toEqual({
    outcome: "failed",
    headline: "No",
  });
});

test("any text gives a headline of one well-formed line, of 200 characters at most", () => {
  const unit = fc.constantFrom("a", " ", "\n", "\u2028", "🎉", "\ud83c", '"');
  const holds = fc.property(fc.string({ unit, maxLength: 400, size: "max" }), (text) => {
    const { headline = "" } = statusOf({ headline: "" }, JSON.stringify(text));
    expect(headline.length).toBeLessThanOrEqual(200);
    expect([headline.isWellFormed(), /[\n\u2028]/.test(headline)]).toEqual([true, false]);
    expect(headline === "").toBe(text.trim() === "");
  });
  fc.assert(holds, { seed: 14 });
});

test("an outcome outranks an end, and an end a silence, which begins at silent_at", () => {
  const quiet = { outcome: null, ended_at: null, silent_at: new Date(5000).toISOString() };
  expect([
    stateOf(quiet, 4999),
    stateOf(quiet, 5000),
    stateOf({ ...quiet, ended_at: 1 }, 5000),
    stateOf({ ...quiet, ended_at: 1, outcome: "failed" }, 5000),
  ]).toEqual(["running", "silent", "ended", "failed"]);
});

test("a label's value is the text after the first =, of up to 128 characters", () => {
  expect(labelsIn(["a=1", "a=b=c", `b=${"🎉".repeat(128)}`])).toEqual({
    a: "b=c",
    b: "🎉".repeat(128),
  });
  for (const labels of [
    { a: "x".repeat(129) },
    { a: "\ud800" },
    { a: 1 },
    { ["k".repeat(41)]: "" },
  ]) {
    expect(() => checkedTerms({ labels })).toThrow(/label/);
  }
});
