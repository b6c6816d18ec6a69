import { DurableObject } from "cloudflare:workers";
import { randomOf } from "../random.js";
import { weather } from "./calls.js";
import { clock, fireTimers, nextTimer, settle } from "./clock.js";
import { nextAlarm, objectOf, objects, reset, resetAll, ringAlarms, sleepIdle } from "./objects.js";
import { answerOutbound } from "./outbound.js";
import { outbox, tell } from "./outbox.js";

/**
 * Carries out the driver's commands, and runs the clock. Clients' requests start here, inside
 * workerd, so that none is on a real socket when the clock moves on.
 */
export class Stage extends DurableObject {
  #readers = new Map();
  #sleepAfter = 0;

  #commands = {
    boot: ({ seed, now, alarms, sleepAfter }) => {
      Object.assign(clock, { now, random: randomOf(seed) });
      this.#sleepAfter = sleepAfter;
      for (const { binding, name, alarm } of alarms) objectOf(binding, name).alarm = alarm;
    },
    alarms: () => {
      const set = [...objects.values()].filter(({ alarm }) => alarm !== null);
      tell("alarms", { alarms: set.map(({ binding, name, alarm }) => ({ binding, name, alarm })) });
    },
    request: (request) => void this.#request(request),
    hangUp: ({ id }) => void this.#readers.get(id)?.cancel(),
    answer: ({ id, answer }) => answerOutbound(id, answer),
    weather: ({ change }) => Object.assign(weather, change),
    sleep: () => sleepIdle(this.env, clock.now),
    reset: ({ name }) => objects.has(name) && reset(this.env, objects.get(name)),
    deploy: resetAll,
  };

  /** Runs until the driver has something to answer, or else until the time `until`. */
  async fetch(request) {
    const { commands, until } = await request.json();
    for (const command of commands) await this.#commands[command.type](command);
    await settle();
    while (outbox.events.length === 0) {
      for (const object of weather.doomed.splice(0)) {
        await reset(this.env, object);
        await settle();
      }
      const next = Math.max(clock.now, Math.min(nextTimer(), nextAlarm()));
      await sleepIdle(this.env, Math.min(next, until) - this.#sleepAfter);
      if (outbox.events.length > 0) break;
      clock.now = Math.min(next, until);
      if (next > until) break;
      ringAlarms(this.env);
      await fireTimers();
    }
    const { events, notes } = outbox;
    return Response.json({ now: clock.now, events: events.splice(0), notes: notes.splice(0) });
  }

  async #request({ id, path, init }) {
    try {
      const response = await this.env.SELF.fetch(`http://127.0.0.1${path}`, init);
      tell("head", { id, status: response.status, headers: Object.fromEntries(response.headers) });
      const reader = response.body?.getReader();
      const decoder = new TextDecoder();
      this.#readers.set(id, reader);
      for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader.read()) {
        tell("text", { id, text: decoder.decode(chunk.value, { stream: true }) });
      }
      tell("end", { id });
    } catch (error) {
      tell("end", { id, error: error.message });
    }
    this.#readers.delete(id);
  }
}
