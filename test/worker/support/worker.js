import { Agent } from "agents";

export { default, EchoAgent, SessionDirectory } from "../../../src/index.ts";

/** A developer's agent. Tests drive it from the inside, with `runInDurableObject`. */
export class Caller extends Agent {}
