import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { run, standIn } from "./run.js";

test("--skip is asked for once, since a second try could give up a second event", async () => {
  const bodies = [];
  const { env } = await standIn(async (request, response) => {
    const type = { "Content-Type": "application/json" };
    if (request.method === "GET") return response.writeHead(200, type).end('{"id":"a"}');
    bodies.push(await text(request));
    response.writeHead(503, { "Retry-After": "1" }).end();
  });
  const server = { keys: { olga: "any" } };
  expect((await run(server, ["redeliver", "--skip"], { env })).code).toBe(1);
  expect((await run(server, ["redeliver", "a", "--skip"], { env })).code).toBe(2);
  expect(bodies).toEqual(['{"skip":true}']);
});
