// Calls to objects, as slow and as unreliable as Cloudflare documents them.
import { clock, running, stir, wait } from "./clock.js";
import { objectOf, stubOf } from "./objects.js";
import { note, tell } from "./outbox.js";

/** Each way, in ms. They reorder calls, and let a reset land in the middle of one. */
const DELAYS = [0, 0, 0, 0, 5, 5, 20, 60];
const DEEPEST = 16;

export const weather = {
  /**
   * The call after the next `skip` fails, "before" or "after" its work as `when` says. With `object`,
   * only calls to it count. It `resets` the object too, or starts an outage with the flags `lasts`.
   */
  passing: null,
  /** The one that a call has taken. That call may land after the calm, and then starts no outage. */
  taken: null,
  /** The flags of the errors that every call gets, by the object's name. */
  outages: {},
  /** The objects that the stage is to reset. */
  doomed: [],
};

const RETRYABLE = { retryable: true };

const platformError = (flags) =>
  Object.assign(
    new Error(flags.overloaded ? "Durable Object is overloaded." : "Network connection lost."),
    flags,
  );

function passingError({ name }) {
  const { passing } = weather;
  if (!passing || (passing.object ?? name) !== name) return null;
  if (passing.skip-- > 0) return null;
  weather.passing = null;
  weather.taken = passing;
  return passing;
}

/** The calls that have not returned, by number. */
const open = new Map();
let lastCall = 0;

function watchChain(caller, object, call) {
  const served = running.getStore()?.call;
  if (caller && open.get(served?.number) === object) {
    tell("violation", { rule: "call-back", text: `${caller.name} calls back ${object.name}.` });
  }
  if (call.depth > DEEPEST) {
    tell("violation", { rule: "call-depth", text: `A call to ${object.name} is too deep.` });
  }
}

async function carry(env, caller, object, line, method, args) {
  const call = { number: ++lastCall, depth: (caller?.depth ?? 1) + 1 };
  watchChain(caller, object, call);
  const passing = line.broken ? null : passingError(object);
  const about = { caller: caller?.name ?? "worker", object: object.name, method };
  function fail(flags, why) {
    note("call", { ...about, failed: why });
    line.broken = flags;
    throw platformError(flags);
  }
  async function strike() {
    if (passing.lasts && weather.taken === passing) weather.outages[object.name] = passing.lasts;
    if (passing.resets) {
      weather.doomed.push(object);
      await wait(1);
    }
    fail(RETRYABLE, `${passing.when} its work`);
  }

  if (line.broken) fail(line.broken, "on a dead stub");
  // Calls on one stub arrive in order.
  line.arrival = Math.max(line.arrival, clock.now + clock.random.pick(DELAYS));
  if (line.arrival > clock.now) await wait(line.arrival - clock.now);
  if (weather.outages[object.name]) fail(weather.outages[object.name], "in an outage");
  if (passing?.when === "before") await strike();
  // A stub does not outlive the reset of an object that it has reached.
  line.resets ??= object.resets;
  if (line.resets !== object.resets) fail(RETRYABLE, "after a reset");

  note("call", about);
  open.set(call.number, caller);
  object.serving++;
  let answer;
  try {
    const stub = stubOf(env, object);
    answer = await (method === "fetch"
      ? stub.fetch(...args)
      : stub.simulatedCall(call, method, args));
  } catch (error) {
    if (line.resets !== object.resets) fail(RETRYABLE, "in a reset");
    throw error;
  } finally {
    stir();
    open.delete(call.number);
    object.serving = Math.max(0, object.serving - 1);
    object.usedAt = clock.now;
  }
  if (passing) {
    answer?.webSocket?.accept();
    answer?.webSocket?.close(1001);
    await strike();
  }
  const delay = clock.random.pick(DELAYS);
  if (delay > 0) await wait(delay);
  return answer;
}

function namespaceOf(env, binding, caller) {
  function getByName(name) {
    const object = objectOf(binding, name);
    const line = { arrival: 0 };
    return new Proxy(
      {},
      {
        get: (_, method) =>
          method === "then" || typeof method === "symbol"
            ? undefined
            : (...args) => carry(env, caller, object, line, method, args),
      },
    );
  }
  return {
    getByName,
    idFromName: (name) => env[binding].idFromName(name),
    get: ({ name }) => getByName(name),
  };
}

/** The local rate limiters go by the real clock. */
const UNLIMITED = { limit: async () => ({ success: true }) };

/** The bindings of the object `caller`, or else of the Worker. */
export const simulatedEnv = (env, caller) => ({
  ...env,
  ECHO: namespaceOf(env, "ECHO", caller),
  DIRECTORY: namespaceOf(env, "DIRECTORY", caller),
  SESSION_LIMIT: UNLIMITED,
});
