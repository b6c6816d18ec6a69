import { RETENTION_DAYS } from "./model/log.js";
import { Model } from "./model/model.js";
import { randomOf } from "./random.js";
import { Trace } from "./trace.js";
import { Troubles } from "./troubles.js";
import { World } from "./world.js";

/** One run: the server, the model of it, and the clients. Each step gets this as `sim`. */
class Simulation {
  troubles = new Troubles(this);
  connections = new Set();
  tails = new Set();
  /** Set by a run that has the webhook on. */
  receiver;
  /** The log that this step, and its trouble, are mostly about. */
  focus;
  step = 0;
  /** The times at which steps began. */
  marks = [];
  #watched;

  constructor({ worker, seed, sleepAfter = 10_000, settings, hasStates = true, print }) {
    this.hasStates = hasStates;
    this.model = new Model({ hasStates, silentAfter: Number(settings?.SILENT_AFTER) || undefined });
    const bindings = { ...worker.bindings, RETENTION_DAYS: `${RETENTION_DAYS}`, ...settings };
    const onNote = (note) => this.#hear(note);
    this.world = new World({ worker: { ...worker, bindings }, seed, sleepAfter, onNote });
    this.trace = new Trace(this.world, print);
    this.random = randomOf(seed);
  }

  /** Does one thing, ends its trouble, and checks what the listeners have received. */
  async take(name, work) {
    this.step++;
    await this.world.wait(1);
    this.marks.push(this.world.now);
    this.trace.add(`== step ${this.step}: ${name}`);
    await work();
    await this.troubles.calm();
    for (const tail of this.tails) tail.check();
    this.receiver?.check();
  }

  /** What the platform saw during `work`. */
  async watch(work) {
    const notes = [];
    this.#watched = notes;
    await work();
    this.#watched = undefined;
    return notes;
  }

  #hear(note) {
    this.trace.addNote(note);
    this.#watched?.push(note);
    if (note.type === "reset") this.troubles.wasKilled(note.at, note.object);
  }
}

/** Runs `story(sim)` on a new server. An error that it throws gets the run's `trace`. */
export async function simulate(options, story) {
  const sim = new Simulation(options);
  try {
    await sim.world.run(() => story(sim));
    return sim;
  } catch (error) {
    throw Object.assign(error, { trace: sim.trace, step: sim.step });
  }
}
