import { cpSync, renameSync, rmSync } from "node:fs";
import { afterAll, beforeAll, expect, vi } from "vitest";
import { createClient } from "../../../src/client/index.ts";
import { startServer } from "../../support/server.js";

export const STAGE = "zenlix-agent-stage-v1";
export const ANY = "__schemaless__";
export const EXACT = '{"2":9007199254740993,"1":1e400,"__proto__":{"payload":"\\"}"}}';
export const PATIENT = { timeout: 30_000, interval: 50 };

/** One server for the file. `as(user, options)` gives a client of it. */
export function useServer(env) {
  const context = {
    as: (user, options) =>
      createClient({ url: context.server.url, token: context.server.keys[user], ...options }),
  };
  beforeAll(async () => {
    context.server = await startServer({ env: { RATE_LIMIT: "0", ...env } });
  });
  afterAll(() => context.server?.stop());
  return context;
}

/** Emits to a new named session, and gives its id and a way to emit more. */
export async function job(client, ...payloads) {
  const name = crypto.randomUUID();
  const emit = (payload, schemaId = ANY) => client.emit(schemaId, payload, { session_name: name });
  let id;
  for (const payload of payloads) id = (await emit(payload)).session;
  return { name, id, emit };
}

/** Waits until the list has these sessions, as they now are. */
export async function listed(client, ...ids) {
  const counts = ({ id, created_at, ended_at, message_count, rejection_count }) =>
    [id, created_at, ended_at, message_count, rejection_count].join();
  const wanted = await Promise.all(ids.map(async (id) => counts(await client.getSession(id))));
  await vi.waitFor(async () => {
    const { sessions } = await client.listSessions({ limit: 1000 });
    expect(sessions.map(counts)).toEqual(expect.arrayContaining(wanted));
  }, PATIENT);
}

/** Reads `messages` in the background. `outcome` resolves with "returned", or with the error. */
export function watch(messages) {
  const seen = [];
  const outcome = (async () => {
    for await (const message of messages) seen.push(message);
    return "returned";
  })().catch((error) => error);
  return { seen, seqs: () => seen.map(({ seq }) => seq), outcome };
}

/** Copies the server's data folder, and gives a function that puts the copy back. */
export async function backUp(server) {
  const copy = `${server.data}-copy`;
  await server.kill();
  cpSync(server.data, copy, { recursive: true });
  await server.restart();
  return async () => {
    await server.kill();
    rmSync(server.data, { recursive: true });
    renameSync(copy, server.data);
    await server.restart();
  };
}

/** A `fetch` whose requests wait while `during` runs its work, so that they see only its outcome. */
export function heldFetch() {
  let held = Promise.resolve();
  return {
    fetch: (...args) => held.then(() => fetch(...args)),
    during(work) {
      held = work();
      return held;
    },
  };
}

const FIRST_PARAMETERS = { tail: ["after"], export: ["format"] };

/** A `fetch` that makes the server's tail and export answer as those of version 0.1.0 do. */
export async function firstVersion(url, init) {
  const { pathname, searchParams } = new URL(url);
  const known = FIRST_PARAMETERS[pathname.split("/").at(-1)];
  const unknown = known && [...searchParams.keys()].find((name) => !known.includes(name));
  if (unknown) {
    const message = `Unknown parameter '${unknown}'. This route takes ${known}.`;
    const error = { code: "INVALID_REQUEST", message };
    return Response.json({ ok: false, error }, { status: 400 });
  }
  const given = await fetch(url, init);
  const response = new Response(given.body, given);
  for (const name of ["Echo-Created-At", "Echo-Last-Seq"]) response.headers.delete(name);
  return response;
}

export const VERSIONS = [
  ["this version", {}],
  ["version 0.1.0", { fetch: firstVersion }],
];
