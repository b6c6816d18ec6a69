import { Freshness } from "./freshness.js";
import { Log } from "./log.js";
import { statesOf } from "./standing.js";

/** What the server must hold. Each change takes the span in which it happened. */
export class Model {
  /** Every log that there has been, oldest first. */
  logs = [];
  freshness = new Freshness();
  #byId = new Map();
  #server;

  /** `server` has its SILENT_AFTER as `silentAfter`, and says whether it `hasStates` at all. */
  constructor(server) {
    this.#server = server;
  }

  get kept() {
    return [...this.#byId.values()];
  }

  find(id) {
    return this.#byId.get(id);
  }

  /** The log at this address, made if need be. */
  open(address, about, span) {
    if (this.find(address.id)) return this.find(address.id);
    const log = new Log(address, about, span, this.#server);
    takeTerms(log, about.terms);
    this.logs.push(log);
    this.#byId.set(log.id, log);
    this.#changed(log, span);
    return log;
  }

  /** An empty log lives on while it is used. A use that `isSure` did reach it. */
  use(log, span, isSure) {
    log.used = { from: isSure && !log.isEnded ? span.from : log.used.from, to: span.to };
  }

  append(log, { schema_id, payload, key }, { transport, terms }, span) {
    if (log.messages.push({ schema_id, payload, key, span }) === 1) log.transport = transport;
    log.active = span;
    this.#hear(log, terms, span);
  }

  refuse(log, refusal, { terms }, span) {
    log.refusals.push(refusal);
    log.active = span;
    this.#hear(log, log.isEnded ? undefined : terms, span);
  }

  end(log, span) {
    if (log.isEnded) return;
    log.isEnded = true;
    log.ends.push({ count: log.messages.length, span, entry: this.#changed(log, span) });
  }

  reopen(log, terms, span) {
    log.isEnded = false;
    log.runAfter = log.messages.length;
    this.#hear(log, terms, span);
  }

  /**
   * A longer patience can end a silence, and then another is to come. One that is already over when
   * it is given begins a silence in the past, which may be announced but need not be.
   */
  setTerms(log, terms, span) {
    if (!terms) return;
    const before = log.snapshot();
    takeTerms(log, terms);
    const after = log.snapshot();
    const isOnly = (entry, state) => `${statesOf(entry, span)}` === state;
    const isSame = before.standing.silentAt.to === after.standing.silentAt.to;
    if (!isSame || before.isWatched !== after.isWatched) {
      if (isOnly(before, "silent") && isOnly(after, "silent")) log.silence.isOwed = false;
      else log.silence = { isOwed: isOnly(after, "running") };
    }
    this.#changed(log, span);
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

  #hear(log, terms, span) {
    takeTerms(log, terms);
    log.heard = span;
    log.silence = { isOwed: true };
    this.#changed(log, span);
  }

  #changed(log, span) {
    const entry = log.snapshot();
    log.history.push({ entry, span });
    this.freshness.changed(log, span, entry);
    return entry;
  }
}

function takeTerms(log, { labels, silent_after = log.silentAfter } = {}) {
  const pairs = Object.entries({ ...log.labels, ...labels });
  log.labels = Object.fromEntries(pairs.filter(([, value]) => value !== null));
  log.silentAfter = silent_after;
}
