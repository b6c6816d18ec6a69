// Replaces time and chance for the whole isolate, which a local Worker shares with its objects.
import { AsyncLocalStorage } from "node:async_hooks";
import { randomOf } from "../random.js";

const real = {
  Date,
  setTimeout: setTimeout.bind(globalThis),
  clearTimeout: clearTimeout.bind(globalThis),
};

export const clock = { now: 0, random: randomOf(0) };

/** The object whose code is running, and the call that it serves. Empty in the Worker. */
export const running = new AsyncLocalStorage();

/** A promise that is resolved from another request takes a turn to wake its own. */
const QUIET_TURNS = 3;
let quietTurns = 0;

/** Says that something has happened, which may lead to more. */
export function stir() {
  quietTurns = 0;
}

/** Waits until all code waits for the clock. workerd runs a real timer only when it is idle. */
export async function settle() {
  for (stir(); quietTurns < QUIET_TURNS; quietTurns++) {
    await new Promise((resolve) => real.setTimeout(resolve, 0));
  }
}

const timers = new Map();
let lastId = 0;

function startTimer(work, ms, id = ++lastId) {
  stir();
  // Without real work pending, workerd ends a waiting request as hung.
  const keepAlive = real.setTimeout(() => {}, 2 ** 30);
  const { promise, resolve } = Promise.withResolvers();
  const at = clock.now + Math.max(0, Math.ceil(ms || 0));
  timers.set(id, { at, resolve, keepAlive, owner: running.getStore()?.object });
  // Whoever resolves it, workerd continues in the request or object that made the promise.
  void promise.then(() => {
    stir();
    real.clearTimeout(keepAlive);
    if (timers.delete(id)) work();
  });
  return id;
}

function stopTimer(id) {
  if (timers.has(id)) real.clearTimeout(timers.get(id).keepAlive);
  timers.delete(id);
}

export const wait = (ms) => new Promise((resolve) => startTimer(resolve, ms));

export function nextTimer() {
  let next = Infinity;
  for (const { at } of timers.values()) next = Math.min(next, at);
  return next;
}

export async function fireTimers() {
  const due = [...timers].filter(([, { at }]) => at <= clock.now);
  for (const [, { resolve }] of due) resolve();
  await settle();
  // What is left belongs to a request that has ended.
  for (const [id, timer] of due) if (timers.get(id) === timer) timers.delete(id);
}

export const hasTimers = (object) => timers.values().some(({ owner }) => owner === object);

export function dropTimers(object) {
  for (const [id, { owner }] of timers) if (owner === object) timers.delete(id);
}

real.Date.now = () => clock.now;
globalThis.Date = new Proxy(real.Date, {
  construct: (Class, args, target) =>
    Reflect.construct(Class, args.length > 0 ? args : [clock.now], target),
});

globalThis.setTimeout = (work, ms, ...args) => startTimer(() => work(...args), ms);
globalThis.setInterval = (work, ms) => {
  const again = () => {
    startTimer(again, ms, id);
    work();
  };
  const id = startTimer(again, ms);
  return id;
};
globalThis.clearTimeout = stopTimer;
globalThis.clearInterval = stopTimer;
scheduler.wait = wait;
AbortSignal.timeout = (ms) => {
  const controller = new AbortController();
  startTimer(() => controller.abort(new DOMException("Timed out", "TimeoutError")), ms);
  return controller.signal;
};

Math.random = () => clock.random.fraction();
crypto.getRandomValues = (array) => {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  for (const at of bytes.keys()) bytes[at] = clock.random.below(256);
  return array;
};
crypto.randomUUID = () =>
  "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, () => clock.random.below(16).toString(16));
