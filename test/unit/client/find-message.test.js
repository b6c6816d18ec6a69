import { expect, test } from "vitest";
import { findMessage } from "../../../src/client/index.ts";

// Real libraries' results are in test/e2e/client, test/clients and test/hosts.

const MESSAGE = { ok: true, schema_id: "s", payload: 1 };
const TEXT = JSON.stringify(MESSAGE);
const cyclic = {};
cyclic.content = [cyclic];

test.each([
  ["nothing", undefined],
  ["prose", "The message was sent."],
  ["JSON that is cut short", JSON.stringify(MESSAGE).slice(0, -1)],
  ["a call's arguments", { input: MESSAGE, args: MESSAGE, arguments: JSON.stringify(MESSAGE) }],
  ["a failed result", { isError: true, structuredContent: MESSAGE }],
  ["another tool's success", { ok: true, data: MESSAGE }],
  ["an object with further keys", { ...MESSAGE, id: 7 }],
  ["an object with no payload", { ok: true, schema_id: "s" }],
  ["a receipt", { ok: true, schema_id: "s", session: "n1", seq: 1 }],
  ["a payload that looks like one", { schema_id: "s", payload: MESSAGE }],
  ["a call in Mastra", { type: "tool-call", payload: { args: { payload: MESSAGE } } }],
  [
    "a prompt in Claude Code",
    { type: "user", message: { content: [{ type: "text", text: TEXT }] } },
  ],
  ["a cycle", cyclic],
])("%s is no message", (_, result) => expect(findMessage(result)).toBeUndefined());

test("an event of Claude Code needs only its tool_result block", () => {
  const event = { type: "user", message: { content: [{ type: "tool_result", content: TEXT }] } };
  expect(findMessage(event)).toEqual({ schema_id: "s", payload: 1, payload_text: "1" });
});
