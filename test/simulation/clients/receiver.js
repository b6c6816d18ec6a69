import { Webhook } from "standardwebhooks";
import { isMessage } from "../model/compare.js";
import { Delivery } from "../model/delivery.js";
import { eventOf } from "../model/events.js";
import { isWithin, SECOND } from "../model/time.js";
import { check } from "../violation.js";

const URL = "https://receiver.invalid/hook";
const SECRET = `whsec_${Buffer.from("a secret for the simulation only").toString("base64")}`;
const SENDER_PATIENCE = 15 * SECOND;

/** How the receiver can answer. With no `answer` the connection breaks, unless it `hangs`. */
export const MOODS = {
  up: { answer: { status: 204 } },
  slow: { answer: { status: 200, body: "Thanks" }, ms: 4 * SECOND },
  refusing: { answer: { status: 500, body: "Oh dear" } },
  busy: { answer: { status: 429, headers: { "Retry-After": "120" } }, retryAfter: 120 },
  moved: { answer: { status: 307, headers: { Location: "https://receiver.invalid/other" } } },
  broken: {},
  hanging: { hangs: true, ms: SENDER_PATIENCE },
};

export const webhookSettings = (schemas) => ({
  WEBHOOK_URL: URL,
  WEBHOOK_SECRET: SECRET,
  WEBHOOK_SCHEMAS: schemas?.join(",") ?? "",
});

/** The library compares a signature's time with the real clock. */
function verify({ body, headers }, now) {
  const { now: realNow } = Date;
  Date.now = () => now;
  try {
    return new Webhook(SECRET).verify(body, headers);
  } finally {
    Date.now = realNow;
  }
}

/** The webhook's destination. What it has received is checked after each step. */
export class Receiver {
  /** Each request is answered in one of these. */
  moods = ["up"];
  /** The id of a session whose requests are always refused. */
  stuck;
  #unchecked = [];
  #deliveries = new Map();
  #ids = new Map();
  #sim;
  #schemas;

  constructor(sim, schemas) {
    this.#sim = sim;
    this.#schemas = schemas;
    sim.world.onOutbound = (request, respond) => this.#receive(request, respond);
  }

  deliveryOf(log) {
    if (!this.#deliveries.has(log))
      this.#deliveries.set(log, new Delivery(log, this.#schemas, this.#sim.world));
    return this.#deliveries.get(log);
  }

  awaits(log) {
    this.check();
    return this.deliveryOf(log).owedSince !== undefined;
  }

  /** Whether a request may come: a crash can make a session repeat what the receiver has taken. */
  expects(log) {
    return this.awaits(log) || this.deliveryOf(log).tries.at(-1)?.isTaken === false;
  }

  /** How many requests an object has begun from `time` on. */
  triesSince(time, objectName) {
    this.check();
    const log = this.#sim.model.kept.find((one) => one.objectName === objectName);
    return log ? this.deliveryOf(log).tries.filter(({ from }) => from >= time).length : 0;
  }

  #receive(request, respond) {
    const { world, random, trace, troubles } = this.#sim;
    const isRight = request.url === URL && request.method === "POST";
    check(isRight && request.redirect === "manual", "webhook", "A wrong request.", request);
    const body = verify(request, world.now);
    const id = request.headers["webhook-id"];
    const session = body.data.session ?? body.data.id;
    const mood = session === this.stuck ? "refusing" : random.pick(this.moods);
    trace.add(`@ the receiver is ${mood} for ${id}: ${request.body}`);
    const { answer, hangs, retryAfter, ms = random.pick([0, 10, 80]) } = MOODS[mood];
    if (!hangs) world.after(ms, () => respond(answer));
    const attempt = {
      from: world.now,
      to: world.now + ms,
      isTaken: answer?.status < 300,
      retryAfter,
    };
    this.#unchecked.push({ id, body, attempt, killedAt: troubles.killedAt });
  }

  /** For when the model knows of all that has happened. */
  check() {
    const { model, world, troubles } = this.#sim;
    for (const { id, body, attempt, killedAt } of this.#unchecked.splice(0)) {
      const { type, data } = body;
      const log = model.logs.find((one) =>
        type === "echo.message"
          ? one.id === data.session && one.name === data.session_name && isMessage(data, one)
          : one.id === data.id && isWithin(data.created_at, one.created),
      );
      const event = log && eventOf(this.deliveryOf(log), body, attempt.from);
      check(event, "webhook", "This event was not to be sent.", body);
      this.deliveryOf(log).add(event, attempt, killedAt);
      this.#checkId(
        id,
        type === "echo.message" ? log.messages[event - 1] : (event.silence ?? event),
      );
    }
    for (const log of model.kept) {
      const isLate = world.now > this.deliveryOf(log).dueAt(troubles.killedAt);
      check(!isLate, "webhook-late", `${log.id} does not send what it owes.`);
    }
  }

  /** One event has one id, and one id has one event. */
  #checkId(id, event) {
    const isKept = (this.#ids.get(event) ?? id) === id && (this.#ids.get(id) ?? event) === event;
    check(isKept, "webhook-id", `${id} is not the id of this event, and of it alone.`);
    this.#ids.set(event, id).set(id, event);
  }
}
