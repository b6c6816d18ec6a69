const LINE_LENGTH = 420;
const KEPT = 20_000;

/** What happened in a run, in order, with the virtual time. */
export class Trace {
  #lines = [];
  #world;
  #print;

  /** `print` gets each line as it is added. */
  constructor(world, print) {
    this.#world = world;
    this.#print = print;
  }

  add(text, at = this.#world.now) {
    const line = `${new Date(at).toISOString().slice(5, -1)} ${text.slice(0, LINE_LENGTH)}`;
    this.#print?.(line);
    if (this.#lines.push(line) > 2 * KEPT) this.#lines.splice(0, KEPT);
  }

  addNote({ type, at, object, caller, method, failed, text }) {
    const call = `${caller} calls ${method} of ${object}${failed ? `, which FAILS ${failed}` : ""}`;
    this.add(`    ${{ call, log: text }[type] ?? `${type} ${object}`}`, at);
  }

  last(count) {
    return this.#lines.slice(-count).join("\n");
  }
}
