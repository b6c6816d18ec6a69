// Puts a meter on a Worker and its objects, and serves it under /meter.
import { putForward } from "./clock.js";
import { add, around, ledger } from "./ledger.js";
import { meterStorage, moveAlarm, rowsRead, watchReads } from "./storage.js";
import { pending } from "./timers.js";

/** An object sleeps after 10 idle seconds, so an alarm this far off has to wake it. */
const ASLEEP_MS = 12_000;

const SLEEPS_AFTER_MS = 10_000;
const NEAR_MS = 1000;

/** Every object that has run, by class and name. */
const objects = new Map();

/** A proxy, since `EchoAgent` treats a subclass differently. */
export function meteredClass(Class, kind, binding) {
  const recordOf = ({ id }) => objects.get(`${kind} ${id.name}`);
  const { alarm } = Class.prototype;
  // Plain methods: the Agents SDK starts before an `async` one.
  Object.assign(Class.prototype, {
    meterBytes() {
      return this.ctx.storage.sql.databaseSize;
    },
    meterMoveAlarm(time) {
      return moveAlarm(this.ctx.storage, time);
    },
    meterSleep() {
      this.ctx.abort("put to sleep");
    },
    alarm(...args) {
      const record = recordOf(this.ctx);
      add("requests", "alarm");
      Object.assign(record, { alarm: undefined, isRinging: true });
      return Promise.resolve(alarm.apply(this, args)).finally(() => {
        record.isRinging = false;
      });
    },
  });
  return new Proxy(Class, {
    construct(_, [ctx, env]) {
      const { name } = ctx.id;
      if (!recordOf(ctx)) objects.set(`${kind} ${name}`, { kind, binding, name });
      recordOf(ctx).isAwake = true;
      add("wakes", `${kind} ${name}`);
      meterStorage(ctx.storage, recordOf(ctx));
      return new Class(ctx, env);
    },
  });
}

/** Each call on a stub is a billed request. */
const countingStub = (stub) =>
  new Proxy(stub, {
    get(_, name) {
      if (typeof stub[name] !== "function" || name === "then") return stub[name];
      return (...args) => {
        if (!String(name).startsWith("meter")) add("requests", String(name));
        return stub[name](...args);
      };
    },
  });

const stubOf = (env, { binding, name }) => env[binding].getByName(name);

async function putToSleep(env) {
  for (const record of objects.values()) {
    // The call fails, as the object is gone before it can answer.
    if (record.isAwake)
      await stubOf(env, record)
        .meterSleep()
        .catch(() => {});
    record.isAwake = false;
  }
}

const ROUTES = {
  ledger: () => ledger,
  now: () => Date.now(),
  "watch-reads": watchReads,
  "rows-read": rowsRead,

  activity: () => ({
    isBusy: pending.size > 0 || ROUTES.alarms().some((dueIn) => dueIn <= 0),
    billed: JSON.stringify([ledger.rows, ledger.requests]),
  }),

  /** In how many ms each alarm is due; 0 for one that is ringing. */
  alarms: () =>
    [...objects.values()]
      .filter(({ alarm, isRinging }) => alarm || isRinging)
      .map(({ alarm, isRinging }) => (isRinging ? 0 : alarm - Date.now())),

  async bytes(env) {
    const sizes = [];
    for (const record of objects.values()) {
      if (record.kind === "session") sizes.push(await stubOf(env, record).meterBytes());
    }
    return sizes;
  },

  /** Lets time pass. The runtime rings the alarms that fall due, once their objects sleep again. */
  async skip(env, ms) {
    putForward(Number(ms));
    for (const record of objects.values()) {
      if (!record.alarm) continue;
      await stubOf(env, record).meterMoveAlarm(Math.max(record.alarm, Date.now() + ASLEEP_MS));
    }
    return true;
  },

  /** Goes to `time`, or to the first alarm before it, and says whether it got there. */
  async jump(env, time) {
    const left = Number(time) - Date.now();
    const ms = Math.max(0, Math.min(left, ...ROUTES.alarms()));
    if (ms > SLEEPS_AFTER_MS) await putToSleep(env);
    putForward(ms);
    // The runtime knows only the real time, so an alarm is moved once it is near.
    for (const record of objects.values()) {
      if (record.alarm < Date.now() + NEAR_MS)
        await stubOf(env, record).meterMoveAlarm(record.alarm);
    }
    return ms >= left;
  },
};

/** `more` holds further routes. Each gets the bindings, and the rest of its path. */
export function meteredWorker(worker, binding, more = {}) {
  const routes = { ...ROUTES, ...more };
  let countsRequests = false;
  return {
    async fetch(request, env, ctx) {
      for (const name of countsRequests ? [] : ["get", "getByName"]) {
        around(env[binding], name, (_, get, ...args) => countingStub(get(...args)));
      }
      countsRequests = true;
      const [, first, route, ...args] = new URL(request.url).pathname.split("/");
      if (first !== "meter") return worker.fetch(request, env, ctx);
      return Response.json(await routes[route](env, ...args));
    },
  };
}
