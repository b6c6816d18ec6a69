// The life of Durable Objects: their alarms, their sleep and their resets.
import { clock, dropTimers, hasTimers, running } from "./clock.js";
import { note, tell } from "./outbox.js";

// Through a variable, since the bundler would look for this module on disk.
const UNSAFE = "workerd:unsafe";
const { default: unsafe } = await import(UNSAFE);

/** Cloudflare tries a failed alarm again this often, after 2 s, 4 s and so on. */
const ALARM_RETRIES = 6;

/** What the platform knows of each object, by name. */
export const objects = new Map();
const awake = new Set();
const ownerOf = new WeakMap();

export function objectOf(binding, name) {
  if (!objects.has(name)) {
    objects.set(name, { binding, name, alarm: null, resets: 0, serving: 0, usedAt: 0, depth: 0 });
  }
  return objects.get(name);
}

export const stubOf = (env, { binding, name }) => env[binding].getByName(name);

/** Keeps an object's alarm here, where the virtual clock rings it. */
function takeAlarms(storage) {
  const prototype = Object.getPrototypeOf(storage);
  const { deleteAll } = prototype;
  const set = (object, alarm) => void Object.assign(object, { alarm, failures: 0, ring: null });
  Object.assign(prototype, {
    async getAlarm() {
      const { alarm, ring } = ownerOf.get(this);
      return ring ? null : alarm;
    },
    async setAlarm(time) {
      if (!(Number(time) > 0 && Number(time) < Infinity)) throw new TypeError(`Alarm at ${time}`);
      set(ownerOf.get(this), Math.max(Number(time), clock.now));
    },
    async deleteAlarm() {
      set(ownerOf.get(this), null);
    },
    deleteAll(...args) {
      set(ownerOf.get(this), null);
      return deleteAll.apply(this, args);
    },
  });
}

let hasAlarms = false;

/** A proxy, since `EchoAgent` treats a subclass differently. `envOf` gives an object's bindings. */
export function simulatedClass(Class, binding, envOf) {
  function serve(instance, call, work) {
    const object = ownerOf.get(instance.ctx.storage);
    // An object's own calls count against its newest incoming request.
    Object.assign(object, { usedAt: clock.now, depth: call?.depth ?? 1 });
    return running.run({ object, call }, work);
  }
  // Plain methods: the Agents SDK starts before an `async` one.
  for (const handler of ["fetch", "webSocketMessage", "webSocketClose", "webSocketError"]) {
    const handle = Class.prototype[handler];
    if (!handle) continue;
    Class.prototype[handler] = function (...args) {
      return serve(this, undefined, () => handle.apply(this, args));
    };
  }
  Object.assign(Class.prototype, {
    simulatedCall(call, method, args) {
      return serve(this, call, () => this[method](...args));
    },
    simulatedReset() {
      this.ctx.abort("Reset by the simulation");
    },
  });
  return new Proxy(Class, {
    construct(_, [ctx, env]) {
      const object = objectOf(binding, ctx.id.name);
      if (!hasAlarms) takeAlarms(ctx.storage);
      hasAlarms = true;
      ownerOf.set(ctx.storage, object);
      awake.add(object);
      note("wake", { object: object.name });
      return running.run({ object }, () => new Class(ctx, envOf(env, object)));
    },
  });
}

const waitingAlarms = () => objects.values().filter((one) => one.alarm !== null && !one.isRinging);

export const nextAlarm = () =>
  waitingAlarms().reduce((next, { alarm }) => Math.min(next, alarm), Infinity);

export function ringAlarms(env) {
  const due = [...waitingAlarms().filter(({ alarm }) => alarm <= clock.now)];
  while (due.length > 0) void ring(env, due.splice(clock.random.below(due.length), 1)[0]);
}

async function ring(env, object) {
  const { resets, failures = 0 } = object;
  note("alarm", { object: object.name });
  // Setting the alarm meanwhile clears `ring`, and then that time stands.
  Object.assign(object, { isRinging: true, ring: true });
  object.serving++;
  let next = null;
  try {
    const info = { retryCount: failures, isRetry: failures > 0 };
    await stubOf(env, object).simulatedCall({ depth: 1 }, "alarm", [info]);
  } catch (error) {
    note("log", { text: `The alarm of ${object.name} failed: ${error.message}` });
    // A reset is not the handler's failure, so it uses up no try.
    if (object.resets > resets) next = clock.now + 2000;
    else if (failures < ALARM_RETRIES) next = clock.now + 2000 * 2 ** failures;
    if (object.ring && object.resets === resets) object.failures = failures + 1;
  }
  if (object.ring) object.alarm = next;
  Object.assign(object, { isRinging: false, ring: null });
  object.serving--;
}

/** Evicts the objects that have had nothing to do since `time`. Their sockets hibernate. */
export async function sleepIdle(env, time) {
  for (const object of [...awake]) {
    if (object.usedAt > time || object.serving > 0 || hasTimers(object)) continue;
    awake.delete(object);
    note("sleep", { object: object.name });
    await unsafe.evict(stubOf(env, object), { webSockets: "hibernate" }).catch((error) => {
      // workerd also evicts by its own clock.
      if (/not currently running/.test(error.message)) return;
      tell("violation", { rule: "sleep", text: `${object.name} cannot sleep: ${error.message}` });
    });
  }
}

function forget(object) {
  object.resets++;
  dropTimers(object);
  awake.delete(object);
}

export async function reset(env, object) {
  note("reset", { object: object.name });
  object.resets++;
  const aborted = stubOf(env, object).simulatedReset();
  await aborted.catch(() => {});
  forget(object);
}

export async function resetAll() {
  for (const object of objects.values()) forget(object);
  await unsafe.abortAllDurableObjects();
}
