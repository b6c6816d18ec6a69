// Every `fetch` of the server goes to the driver, which plays the receiver. Nothing leaves.
import { tell } from "./outbox.js";

const waiting = new Map();
let lastId = 0;

globalThis.fetch = async (input, init = {}) => {
  const request = new Request(input, init);
  const { url, method, redirect } = request;
  const signal = init.signal ?? request.signal;
  const body = await request.text();
  signal.throwIfAborted();
  const id = ++lastId;
  const { promise, resolve, reject } = Promise.withResolvers();
  waiting.set(id, resolve);
  signal.addEventListener("abort", () => reject(signal.reason));
  const headers = Object.fromEntries(request.headers);
  tell("outbound", { id, request: { url, method, redirect, headers, body } });
  const answer = await promise.finally(() => waiting.delete(id));
  if (!answer) throw new TypeError("Network connection lost.");
  return new Response(answer.body ?? null, answer);
};

/** With no `answer`, the connection breaks. */
export const answerOutbound = (id, answer) => waiting.get(id)?.(answer);
