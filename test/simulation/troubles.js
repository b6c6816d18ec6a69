import { DIRECTORY } from "./model/freshness.js";
import { SECOND } from "./model/time.js";
import { check } from "./violation.js";

export const FLAGS = { retryable: { retryable: true }, overloaded: { overloaded: true } };

/** What the platform is doing to the server, and so which failures an answer may show. */
export class Troubles {
  /** When the server was last restarted, which cuts every request. */
  restartedAt = -Infinity;
  /** When the last trouble that could hold up a session ended. */
  calmSince = -Infinity;
  /** The name of the session's object that is out. */
  failingObject;
  #directoryOutage;
  #kills = [];
  #underWay = [];
  #sim;

  constructor(sim) {
    this.#sim = sim;
  }

  get isDirectoryOut() {
    return this.#directoryOutage !== undefined;
  }

  /** When an object or the server was last killed. */
  get killedAt() {
    return this.#kills.at(-1) ?? -Infinity;
  }

  killedBetween(from, to) {
    return this.#kills.some((at) => at >= from && at <= to);
  }

  /** See `passing` in platform/calls.js. */
  failOneCall(passing) {
    this.#sim.trace.add(`! one call will fail: ${JSON.stringify(passing)}`);
    this.#sim.world.command("weather", { change: { passing } });
    if (passing.lasts) this.failingObject = passing.object;
    this.calmSince = Infinity;
  }

  failSession({ objectName }, flags) {
    this.#sim.trace.add(`! ${objectName} is out: ${JSON.stringify(flags)}`);
    this.#sim.world.setOutage(objectName, flags);
    this.failingObject = objectName;
    this.calmSince = Infinity;
  }

  /** Unlike the others, this outlasts the step. */
  failDirectory(flags) {
    const { world, model, trace } = this.#sim;
    trace.add(`! the directory is out: ${JSON.stringify(flags)}`);
    world.setOutage(DIRECTORY, flags);
    this.#directoryOutage ??= model.freshness.directoryFailed(world.now);
  }

  mendDirectory() {
    if (!this.#directoryOutage) return;
    const { world, trace } = this.#sim;
    trace.add("! the directory is back");
    world.setOutage(DIRECTORY);
    this.#directoryOutage.to = world.now;
    this.#directoryOutage = undefined;
  }

  /** A "deploy" resets every object under the running Worker. A "restart" kills workerd. */
  kill(how, afterMs = 0) {
    const { world, trace } = this.#sim;
    this.calmSince = Infinity;
    const killed = world.wait(afterMs).then(() => {
      trace.add(`! ${how}`);
      this.wasKilled(world.now);
      if (how === "deploy") return world.command("deploy");
      this.restartedAt = world.now;
      return world.restart();
    });
    this.#underWay.push(killed);
    return killed;
  }

  wasKilled(at, objectName) {
    this.#kills.push(at);
    this.#sim.model.freshness.crashed(at, objectName);
  }

  /** Ends the step's trouble. */
  async calm() {
    const { world } = this.#sim;
    await Promise.all(this.#underWay.splice(0));
    if (this.calmSince !== Infinity) return;
    world.command("weather", { change: { passing: null, taken: null } });
    if (this.failingObject) world.setOutage(this.failingObject);
    this.failingObject = undefined;
    this.calmSince = world.now;
  }

  /** After an answer that leaves open what happened, this lets whatever is in flight land. */
  async clearUp() {
    await this.calm();
    await this.#sim.world.wait(2 * SECOND);
  }

  /**
   * Whether an HTTP answer is a failure. It may be one only if a restart cut it, or if one of the
   * objects that it `needs` is out, and then it must say when to come back.
   */
  excuses(answer, ...needs) {
    const { status, asked, sentAt, headers } = answer;
    if (status === 0 && this.restartedAt >= sentAt) return true;
    if (status > 0 && status < 500) return false;
    check(this.isOut(...needs), "visible-error", `${asked} failed with ${status}.`, answer.text);
    const isPolite = status === 503 && Number(headers["retry-after"]) > 0;
    check(isPolite, "lasting-error", `${asked} must give 503 with Retry-After.`, answer);
    return true;
  }

  isOut(...names) {
    return names.some((name) =>
      name === DIRECTORY ? this.isDirectoryOut : name !== undefined && name === this.failingObject,
    );
  }
}
