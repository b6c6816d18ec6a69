import { Freshness } from "./freshness.js";
import { Log } from "./log.js";

/** What the server must hold. Each change takes the span in which it happened. */
export class Model {
  /** Every log that there has been, oldest first. */
  logs = [];
  freshness = new Freshness();
  #byId = new Map();

  get kept() {
    return [...this.#byId.values()];
  }

  find(id) {
    return this.#byId.get(id);
  }

  /** The log at this address, made if need be. */
  open(address, about, span) {
    if (this.find(address.id)) return this.find(address.id);
    const log = new Log(address, about, span);
    this.logs.push(log);
    this.#byId.set(log.id, log);
    this.freshness.changed(log, span);
    return log;
  }

  /** An empty log lives on while it is used. A use that `isSure` did reach it. */
  use(log, span, isSure) {
    log.used = { from: isSure && !log.isEnded ? span.from : log.used.from, to: span.to };
  }

  append(log, { schema_id, payload, key }, transport, span) {
    if (log.messages.push({ schema_id, payload, key, span }) === 1) log.transport = transport;
    log.active = span;
    this.freshness.changed(log, span);
  }

  refuse(log, refusal, span) {
    log.refusals.push(refusal);
    log.active = span;
    this.freshness.changed(log, span);
  }

  setEnded(log, isEnded, span) {
    if (log.isEnded === isEnded) return;
    log.isEnded = isEnded;
    if (isEnded) log.ends.push({ count: log.messages.length, span });
    this.freshness.changed(log, span);
  }

  erase(log, span) {
    log.erased = span;
    this.#byId.delete(log.id);
    this.freshness.changed(log, span);
  }

  /** For an unlisted log whose fate the contract leaves open. Nothing asks for it again. */
  forget(log) {
    this.#byId.delete(log.id);
  }
}
