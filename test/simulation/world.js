import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import { startRuntime } from "../../src/cli/serve/runtime.ts";
import { Violation } from "./violation.js";

const START = Date.parse("2027-01-01T23:00:00Z");
/** On a disk, most of a run's time goes into syncing it. */
const FAST_FOLDER = existsSync("/dev/shm") ? "/dev/shm" : tmpdir();

/** workerd with the simulated platform in it, and the virtual clock as code in Node sees it. */
export class World {
  now = START;
  /** Gets each request that the server sends, and a function to answer it with. */
  onOutbound = () => undefined;
  #options;
  #data = mkdtempSync(join(FAST_FOLDER, "echo-mcp-"));
  #runtime;
  #url;
  #commands = [];
  #timers = new Set();
  #exchanges = new Map();
  #lastId = 0;
  #outages = {};
  #onRestarted;
  #outside;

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
        if (this.#outside) await Promise.allSettled([this.#outside]);
        else await (this.#onRestarted ? this.#restart() : this.#tick());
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

  /** Stops the clock until something that happens in real time has settled. */
  outside(promise) {
    this.#outside = promise.finally(() => {
      this.#outside = undefined;
    });
    return this.#outside;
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
    this.#runtime = await startRuntime({
      workers: [{ ...worker, unsafeDirectSockets: [{ host: "127.0.0.1" }] }],
      data: this.#data,
      onLog: (text) => onNote({ type: "log", at: this.now, text }),
    });
    this.#url = new URL("/stage", await this.#runtime.unsafeGetDirectURL(worker.name));
    this.command("boot", { seed: seed + this.now - START, now: this.now, alarms, sleepAfter });
    this.command("weather", { change: { outages: this.#outages } });
  }

  async #tick(until = Math.min(...[...this.#timers].map(({ at }) => at))) {
    if (until === Infinity) throw new Error("The simulation waits for something that cannot come.");
    const body = JSON.stringify({ commands: this.#commands.splice(0), until });
    // A run makes thousands of these, and `fetch` takes several times as long.
    const [response] = await once(request(this.#url, { method: "POST" }).end(body), "response");
    const answer = await text(response);
    if (response.statusCode !== 200) throw new Error(`The stage failed: ${answer}`);
    const { now, events, notes } = JSON.parse(answer);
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
