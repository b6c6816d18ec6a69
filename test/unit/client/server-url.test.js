import { expect, onTestFinished, test, vi } from "vitest";
import { createClient } from "../../../src/client/index.ts";

async function askedBy(url) {
  const fetch = vi.fn(async () => Response.json({}));
  await createClient({ url, fetch }).getMe();
  return fetch.mock.calls[0][0];
}

const ROUTES = [
  ...["", "/", "/mcp", "/mcp/?session_name=a/b", "/sse", "/sse/message?sessionId=1", "/health"],
  ...["/console", "/console/sessions/abc#7", "/console/search?q=1", "/inspector"],
  ...["/api", "/api/openapi.json", "/api/sessions", "/api/sessions/abc/tail?after=1"],
];

test.each(["", "/echo", "/api/echo", "/mcp/echo", "/tools/echo-mcp", "/a%20b"])(
  "the prefix '%s' is kept, and a route after it is not",
  async (prefix) => {
    const server = `https://app.example${prefix}`;
    for (const route of ROUTES) {
      expect([route, await askedBy(server + route)]).toEqual([route, `${server}/api/me`]);
    }
  },
);

test("a prefix that looks like a route is kept when /mcp follows it", async () => {
  expect(await askedBy("https://app.example/api/mcp")).toBe("https://app.example/api/api/me");
});

test("a path alone is on the page's own origin, and needs a page", async () => {
  await expect(askedBy("/echo")).rejects.toThrow(TypeError);
  vi.stubGlobal("location", { href: "https://app.example/jobs/1" });
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(await askedBy("/echo")).toBe("https://app.example/echo/api/me");
  await expect(askedBy("echo.example")).rejects.toThrow(TypeError);
});
