// How late the list, faults and search may be. This file holds all the slack that they get.
import { MINUTE, SECOND } from "./time.js";

const FRESH = 3 * SECOND;
/** `whole` is for search and the list's set of sessions, and `counted` for their counts. */
const AFTER_CRASH = { whole: 15 * SECOND, counted: 5 * MINUTE };
/** The contract gives no time for this. Sessions back off, so it is as long as its longest. */
const AFTER_OUTAGE = { whole: 5 * MINUTE, counted: 5 * MINUTE };

export const DIRECTORY = "directory";

export class Freshness {
  #upsets = [];
  /** For each id, what its entry has been: `{ entry, span, objectName }`, with no entry if unlisted. */
  #histories = new Map();

  /** Of one object, or of all. */
  crashed(at, objectName = DIRECTORY) {
    this.#upsets.push({ from: at, to: at, objectName, slack: AFTER_CRASH });
  }

  /** Gives the outage, whose `to` is to be set when it ends. */
  directoryFailed(at) {
    const outage = { from: at, to: Infinity, objectName: DIRECTORY, slack: AFTER_OUTAGE };
    this.#upsets.push(outage);
    return outage;
  }

  changed(log, span, entry) {
    const { id, objectName } = log;
    if (!this.#histories.has(id)) this.#histories.set(id, [{}]);
    this.#histories.get(id).push({ entry: log.isListed ? entry : undefined, span, objectName });
  }

  /** When a change must show. Only an upset that came before it was due can put that off. */
  dueAt({ span, objectName }, kind) {
    let due = span.to + FRESH;
    for (const upset of this.#upsets) {
      const isHit = upset.objectName === DIRECTORY || upset.objectName === objectName;
      if (isHit && upset.to >= span.from && upset.from <= due) {
        due = Math.max(due, upset.to + upset.slack[kind]);
      }
    }
    return due;
  }

  /**
   * For each id, the entries that a question asked at `time` may find. Undefined is unlisted.
   * With `kind` "whole", only those that may still decide which lists it is in.
   */
  allowedAt(time, kind = "counted") {
    const allowed = new Map();
    for (const [id, history] of this.#histories) {
      const isOutdated = ({ entry }, index) =>
        history.slice(index + 1).some((later, offset) => {
          const isNewToSet = later.entry?.log !== history[index + offset].entry?.log;
          const isOther = later.entry?.log !== entry?.log;
          return time >= this.dueAt(later, isNewToSet && isOther ? "whole" : kind);
        });
      let first = history.length - 1;
      while (first > 0 && !isOutdated(history[first - 1], first - 1)) first--;
      allowed.set(
        id,
        history.slice(first).map(({ entry }) => entry),
      );
    }
    return allowed;
  }
}
