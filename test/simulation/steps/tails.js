import { EventSource } from "../clients/event-source.js";
import { pathOf } from "../clients/http.js";
import { checkMessage, isEntry, textOf } from "../model/compare.js";
import { SECOND } from "../model/time.js";
import { check } from "../violation.js";
import { readLog } from "./log-reads.js";

const MOST_TAILS = 3;
/** After a trouble, an EventSource needs time to come back. Otherwise a tail is prompt. */
const COMEBACK = 20 * SECOND;
const PROMPT = 2 * SECOND;

/** A page that follows one log. What it has received is checked after each step. */
class Tail {
  #events = [];
  /** The latest `state` event. */
  #told;

  constructor(sim, user, log, query) {
    Object.assign(this, { sim, log, seq: query.after, stopsAtEnd: query.stop === "end" });
    this.tellsState = query.state;
    this.openedAt = sim.world.now;
    this.source = new EventSource(sim, user, pathOf(`/api/sessions/${log.id}/tail`, query), {
      event: (event) => {
        this.#events.push({ ...event, at: sim.world.now });
        if (event.event === "end") this.source.close();
      },
    });
  }

  close() {
    this.source.close();
    this.sim.tails.delete(this);
  }

  check() {
    const { log, source } = this;
    const tail = `The tail of ${log.id}`;
    for (const { event, id, data, at } of this.#events.splice(0)) {
      if (event === "erased") check(log.erased, "tail", `${tail} says that it was erased.`);
      else if (event === "state") this.#told = this.#checkSession(JSON.parse(data), at);
      else if (event === "end") {
        const isRight = this.stopsAtEnd && log.ends.some(({ count }) => count === this.seq);
        check(isRight, "tail", `${tail} ended after ${this.seq}.`);
        if (this.sim.hasStates) this.#checkSession(JSON.parse(data), at);
        return this.close();
      } else {
        const message = JSON.parse(data);
        const isNext = message.seq === ++this.seq && Number(id) === this.seq;
        check(isNext, "tail", `${tail} gave ${message.seq} in place of ${this.seq}.`);
        checkMessage(message, log, "tail");
      }
    }
    if (source.refusedWith) {
      const isRight = source.refusedWith === 404 && log.erased;
      check(isRight, "tail-closed", `${tail} was closed for good by a ${source.refusedWith}.`);
      return this.close();
    }
    if (log.erased) return check(!this.#isDue(log.erased, COMEBACK), "tail", `${tail} stays open.`);
    check(!this.#isDue(log.messages[this.seq]?.span), "tail", `${tail} lacks ${this.seq + 1}.`);
    const isOver = this.stopsAtEnd && log.isEnded && this.#isDue(log.ends.at(-1).span);
    check(!isOver, "tail", `${tail} does not end.`);
    if (this.tellsState && this.#isDue(log.history.at(-1).span)) {
      const { now } = this.sim.world;
      const isCurrent =
        this.#told && isEntry(this.#told, log.snapshot(), { from: now - PROMPT, to: now });
      check(isCurrent, "tail-state", `${tail} has not told how it stands now.`, this.#told);
    }
  }

  /** A session that a tail shows is as it just was, and has the messages that the tail has given. */
  #checkSession(shown, at) {
    const when = { from: at - PROMPT, to: at };
    const entries = this.log.entriesIn(when);
    const isRight =
      shown.message_count === this.seq && entries.some((one) => isEntry(shown, one, when));
    const evidence = { shown, allowed: entries.map(textOf) };
    check(isRight, "tail-state", `The tail of ${this.log.id} shows it wrongly.`, evidence);
    return shown;
  }

  #isDue(span, ms = PROMPT) {
    const { world, troubles } = this.sim;
    if (!span || world.now < troubles.calmSince + COMEBACK) return false;
    return world.now > Math.max(span.to, this.openedAt) + ms;
  }
}

export async function follow(sim, log = sim.focus) {
  const user = log.isRpc ? "olga" : sim.random.pick([log.user, "olga"]);
  const answer = await readLog(sim, user, log, "");
  if (!answer) return;
  const [oldest] = sim.tails;
  if (sim.tails.size >= MOST_TAILS) oldest.close();
  const after = sim.random.chance(0.5) ? 0 : sim.random.below(log.messages.length + 1);
  const query = { after, stop: sim.random.maybe(["end"]), created_at: answer.body.created_at };
  const state = (sim.hasStates && sim.random.chance(0.6)) || undefined;
  sim.tails.add(new Tail(sim, user, log, { ...query, state }));
  // So that the step's trouble meets the tail as it opens.
  await sim.world.wait(500);
}
