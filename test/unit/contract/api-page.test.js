import { test } from "vitest";
import * as inputs from "../../../src/contract/inputs.ts";
import { ROUTES } from "../../../src/contract/routes.ts";
import * as shapes from "../../../src/contract/shapes.ts";
import { expectParts, table } from "../../support/generated.js";

/** Where the page says more about an operation. */
const MORE = {
  openSession: "#readers",
  issueReadToken: "#read-tokens",
  endSession: "#ending-a-session",
  sendMessage: "#sending-a-message",
  listMessages: "#paging",
  tailMessages: "#tail",
  exportMessages: "#export",
  importMessages: "#import",
  redeliver: "../guides/webhook.md",
  testWebhook: "webhook.md#events",
  searchMessages: "#search",
  listFaults: "#counts-of-refusals",
  eraseUser: "#erasing-a-user",
  revokeKey: "security.md#how-soon-a-revocation-counts",
};

const SHAPES = { ...shapes };
const code = (names) => names.map((name) => `\`${name}\``).join(", ");

const takes = (input) =>
  Object.entries(input?.shape ?? {})
    .map(([name, field]) => {
      const fallback = field.def.defaultValue ?? field.meta()?.default;
      return code([name]) + (fallback ? ` (${fallback})` : "");
    })
    .join(", ");

function answerOf({ status, shape, types }) {
  if (shape === "sessionDetail") return "[the session](#sessions)";
  const schema = SHAPES[shape];
  const fields = schema?.shape ?? schema?.options[0].shape ?? {};
  return [status, code(types ?? Object.keys(fields))].filter(Boolean).join(", ");
}

const routes = (...callers) =>
  table(
    ["Request", "What it is for", "Takes", "Answer"],
    Object.entries(ROUTES)
      .filter(([, { who }]) => callers.includes(who))
      .map(([name, { request, summary, query, body, answer }]) => [
        MORE[name] ? `[\`${request}\`](${MORE[name]})` : `\`${request}\``,
        `${summary}.`,
        takes(query ?? body),
        answerOf(answer),
      ]),
  );

function meaningOf({ description, def }) {
  const options = def.innerType?.options;
  return description ?? (options ? `One of ${code(options)}.` : "An exact match.");
}

const filters = (head, { shape }) =>
  table(
    [head, "Value"],
    Object.entries(shape).map(([name, field]) => [code([name]), meaningOf(field)]),
  );

test("the reference's tables are those of the contract", () =>
  expectParts("docs/reference/api.md", {
    routes: routes("user", "sender", "token"),
    "routes for operators": routes("operator"),
    "routes for access": routes("keyholder"),
    "filters of sessions": filters("Filter of sessions", inputs.sessionFilter),
    "filters of messages": filters("Filter of messages", inputs.messageFilter),
  }));
