// The webhook's receiver, in the place of `fetch`. test/e2e/webhook.test.js has one on a socket.
import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { Webhook } from "standardwebhooks";
import { afterEach, beforeEach, expect, vi } from "vitest";
import { settingsOf } from "../../../src/platform/settings.ts";
import { getJson, post, postJson, request } from "../../support/wire.js";
import { modernClient } from "./clients.js";
import { ANY, alice, erase, olga, unique } from "./front-door.js";
import { directoryObject, evict, objectOf, wakeAt } from "./objects.js";

export const secretOf = (letter) => `whsec_${btoa(letter.repeat(32))}`;
export const SECRET = secretOf("a");
export const WEBHOOK_URL = "https://receiver.invalid/hidden-path?token=hidden-query";

export const soon = (read) => expect.poll(read, { timeout: 20_000, interval: 10 });

export const status = (code, headers) => () => new Response(null, { status: code, headers });

/** Answers only by failing when the sender gives up. */
export const hang = ({ signal }) =>
  new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));

async function setWebhook(raw) {
  const { webhook } = settingsOf(raw);
  const ofObjects = await runInDurableObject(directoryObject(), (object) => settingsOf(object.env));
  for (const settings of [ofObjects, settingsOf(env)]) settings.webhook = webhook;
}

export const turnOn = (more) => setWebhook({ WEBHOOK_URL, WEBHOOK_SECRET: SECRET, ...more });
export const turnOff = () => setWebhook({});

const tries = [];
const answers = new Map();
const jobs = [];

async function receive(url, { headers, body, signal, method, redirect }) {
  signal.throwIfAborted();
  const event = JSON.parse(body);
  const session = event.data.session ?? event.data.id;
  const one = { url, method, redirect, headers, body, signal, event, session, at: Date.now() };
  tries.push(one);
  const response = await (answers.get(session) ?? status(204))(one);
  one.isTaken = response.ok;
  return response;
}

/** Turns the webhook on for each test, and verifies all that was sent in it. */
export function useReceiver() {
  beforeEach(() => {
    vi.spyOn(globalThis, "fetch").mockImplementation(receive);
    return turnOn();
  });
  afterEach(async () => {
    vi.useRealTimers();
    for (const id of jobs.splice(0)) await erase(olga, id);
    for (const { body, headers, at } of tries.splice(0)) {
      vi.setSystemTime(at);
      new Webhook(SECRET).verify(body, headers);
    }
    vi.useRealTimers();
    vi.restoreAllMocks();
  });
}

export const triesOf = (id) => tries.filter(({ session }) => session === id);

const labelOf = ({ event: { data } }) => data.seq ?? `end ${data.message_count}`;

/** A named session, and what the receiver has had of it. `answer` is the receiver's for it. */
export async function newJob(answer) {
  const name = unique("job");
  const { id } = await postJson(alice, "/api/sessions", { name });
  const client = await modernClient(alice, { name });
  const path = `/api/sessions/${id}`;
  const job = {
    id,
    name,
    client,
    answer: (given) => answers.set(id, given),
    async echo(count = 1, schemaId = ANY) {
      for (let n = 0; n < count; n++) {
        expect((await client.echo(schemaId, { stage: "s" })).error).toBeUndefined();
      }
    },
    end: () => request(alice, `${path}/end`, { method: "POST" }),
    reopen: () => postJson(alice, "/api/sessions", { name, reopen: true }),
    redeliver: (body, who = olga) => post(who, `${path}/redeliver`, body && JSON.stringify(body)),
    state: async () => (await getJson(olga, path)).webhook,
    tries: () => triesOf(id),
    tried: () => triesOf(id).map(labelOf),
    taken: () => triesOf(id).flatMap((one) => (one.isTaken ? [labelOf(one)] : [])),
    alarm: () => runInDurableObject(objectOf(id), (_, { storage }) => storage.getAlarm()),
    /** The time of the next try, once one has failed. */
    async nextTry() {
      await soon(async () => (await job.state()).next_attempt_at).not.toBeNull();
      return Date.parse((await job.state()).next_attempt_at);
    },
    /** Puts the object to sleep, and then the clock on to its alarm. */
    async ring() {
      const due = await job.alarm();
      await evict(objectOf(id));
      await wakeAt(Math.max(due, Date.now()), id);
    },
    /** Rings the alarm for as long as it is due by `time`. */
    async ringUntil(time) {
      while ((await job.alarm()) <= time) await job.ring();
    },
  };
  job.answer(answer);
  jobs.push(id);
  return job;
}

/** Stops the clock so far ahead that no alarm rings unless a test rings it. */
export function stopClock() {
  vi.setSystemTime(Math.ceil(Date.now() / 1000) * 1000 + 10 * 60_000);
  return Date.now();
}

/** The entries of the server's own log from now on. */
export function watchLog() {
  const lines = [];
  for (const level of ["log", "info", "warn", "error"]) {
    vi.spyOn(console, level).mockImplementation((...parts) => lines.push(parts.join(" ")));
  }
  return { lines, of: (event) => lines.map(JSON.parse).filter((line) => line.event === event) };
}
