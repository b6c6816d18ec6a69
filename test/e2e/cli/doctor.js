import { request as forward } from "node:http";
import { buffer } from "node:stream/consumers";
import { expect } from "vitest";
import { run, standIn } from "./run.js";

const without = (headers, name) => {
  const { [name?.toLowerCase()]: _, ...rest } = headers;
  return rest;
};

/** A proxy for `server`, which is faithful but for what `faults` says. */
export async function proxy(server, faults = {}) {
  const { stripsRequest, stripsResponse, host, buffers, intercept, prefix = "" } = faults;
  const sessions = new Set();
  const { env } = await standIn((incoming, response) => {
    if (intercept?.(incoming, response)) return;
    const headers = { ...without(incoming.headers, stripsRequest), ...(host && { host }) };
    const path = incoming.url.slice(prefix.length);
    const target = { host: "127.0.0.1", port: server.port, method: incoming.method, path, headers };
    const outgoing = forward(target, (answer) => {
      const id = answer.headers["mcp-session-id"] ?? /sessionId=(\w+)/.exec(path)?.[1];
      if (id) sessions.add(id);
      response.writeHead(answer.statusCode, without(answer.headers, stripsResponse));
      if (buffers !== "all") response.flushHeaders();
      if (buffers)
        buffer(answer).then(
          (body) => response.end(body),
          () => {},
        );
      else answer.pipe(response);
    });
    outgoing.on("error", () => response.destroy());
    response.on("close", () => outgoing.destroy());
    incoming.pipe(outgoing);
  });
  return { env: { ECHO_URL: env.ECHO_URL + prefix }, sessions };
}

/** `found` has the checks that were neither well nor skipped. */
export async function doctor(server, env, timeout = "30") {
  const { code, stdout } = await run(server, ["doctor", "--json", "--timeout", timeout], { env });
  const { ok, checks } = JSON.parse(stdout);
  const found = checks
    .filter(({ mend }) => mend)
    .map(({ check, status, detail, mend }) => [check, `${status}: ${detail} ${mend}`]);
  expect([ok, checks.length]).toEqual([code === 0, 13]);
  return { code, found: Object.fromEntries(found) };
}

export const says = (pattern) => expect.stringMatching(pattern);
