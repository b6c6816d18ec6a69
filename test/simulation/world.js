import { rmSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { Miniflare } from "miniflare";
import { runtimeOptions } from "../../src/cli/serve/runtime.ts";
import { tempFolder } from "../support/server.js";
import { Violation } from "./violation.js";

const START = Date.parse("2027-01-01T23:00:00Z");

/** workerd with the simulated platform in it, and the virtual clock as code in Node sees it. */
export class World {
  now = START;
  /** Gets each request that the server sends, and a function to answer it with. */
  onOutbound = () => undefined;
  #options;
  #data = tempFolder();
  #runtime;
  #url;
  #commands = [];
  #timers = new Set();
  #exchanges = new Map();
  #lastId = 0;
  #outages = {};
  #onRestarted;

  /** `onNote` hears of each call, alarm, wake, sleep, reset and line in the server's log. */
  constructor({ worker, seed, sleepAfter, onNote }) {
    this.#options = { worker, seed, sleepAfter, onNote };
  }

  /** Runs the clock until `main` is done. It may wait only for what this class gives it. */
  async run(main) {
    try {
      await this.#boot([]);
      let isDone = false;
      const result = main().finally(() => {
        isDone = true;
      });
      result.catch(() => {});
      for (await setImmediate(); !isDone; await setImmediate()) {
        await (this.#onRestarted ? this.#restart() : this.#tick());
      }
      return await result;
    } finally {
      await this.#runtime?.dispose();
      rmSync(this.#data, { recursive: true, force: true });
    }
  }

  /** Gives a function that cancels it. */
  after(ms, work) {
    const timer = { at: this.now + ms, work };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  wait(ms) {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  /** One of the commands in platform/stage.js. */
  command(type, fields) {
    this.#commands.push({ type, ...fields });
  }

  /** Every call to the object fails with these flags, until this is called without them. */
  setOutage(object, flags) {
    this.#outages = { ...this.#outages, [object]: flags };
    this.command("weather", { change: { outages: this.#outages } });
  }

  /** Sends a request. `on` has `head`, `text` and `end`. Gives a function that hangs up. */
  request(path, init, on) {
    const id = ++this.#lastId;
    this.#exchanges.set(id, on);
    this.command("request", { id, path, init });
    return () => this.#exchanges.delete(id) && this.command("hangUp", { id });
  }

  /** Kills workerd, and starts it again on the same data folder. */
  restart() {
    return new Promise((resolve) => {
      this.#onRestarted = resolve;
    });
  }

  async #restart() {
    this.command("alarms");
    const events = await this.#tick(this.now);
    await this.#runtime.dispose();
    const cut = [...this.#exchanges.values()];
    this.#exchanges.clear();
    this.#commands = [];
    await this.#boot(events.find(({ type }) => type === "alarms").alarms);
    for (const on of cut) on.end({ error: "The server was killed." });
    this.#onRestarted();
    this.#onRestarted = undefined;
  }

  async #boot(alarms) {
    const { worker, seed, sleepAfter, onNote } = this.#options;
    this.#runtime = new Miniflare({
      ...runtimeOptions(0, this.#data, [worker]),
      handleStructuredLogs: ({ message }) => onNote({ type: "log", at: this.now, text: message }),
    });
    this.#url = new URL("/stage", await this.#runtime.ready);
    this.command("boot", { seed: seed + this.now - START, now: this.now, alarms, sleepAfter });
    this.command("weather", { change: { outages: this.#outages } });
  }

  async #tick(until = Math.min(...[...this.#timers].map(({ at }) => at))) {
    if (until === Infinity) throw new Error("The simulation waits for something that cannot come.");
    const body = JSON.stringify({ commands: this.#commands.splice(0), until });
    const response = await fetch(this.#url, { method: "POST", body });
    if (!response.ok) throw new Error(`The stage failed: ${await response.text()}`);
    const { now, events, notes } = await response.json();
    this.now = now;
    for (const note of notes) this.#options.onNote(note);
    for (const event of events) this.#hear(event);
    for (const timer of [...this.#timers]) {
      if (timer.at <= now && this.#timers.delete(timer)) timer.work();
    }
    return events;
  }

  #hear(event) {
    const { type, id } = event;
    if (type === "violation") throw new Violation(event.rule, event.text);
    if (type === "outbound") {
      const runtime = this.#runtime;
      return this.onOutbound(event.request, (answer) => {
        if (runtime === this.#runtime) this.command("answer", { id, answer });
      });
    }
    const on = this.#exchanges.get(id);
    if (type === "end") this.#exchanges.delete(id);
    on?.[type](event);
  }
}
