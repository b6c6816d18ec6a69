import type { Drawn } from "../message/use-drawing.ts";

export const STAGE_SCHEMA = "zenlix-agent-stage-v1";

export const STAGE_WORDS = {
  running: "In progress",
  success: "Done",
  failed: "Failed",
  stopped: "Not finished",
  next: "Next",
};

export interface Stage {
  name: string;
  status: "running" | "success" | "failed";
  next: string | undefined;
  firstSeq: number;
  latest: Drawn;
}

/** Nothing for any other message, and for one of a project that gave this id another shape. */
export function stageOf(message: Drawn): Stage | undefined {
  if (message.schema_id !== STAGE_SCHEMA) return undefined;
  const { stage, stage_status, next_stage } = Object(JSON.parse(message.payload_text));
  if (typeof stage !== "string") return undefined;
  return {
    name: stage,
    status: stage_status === "success" || stage_status === "failed" ? stage_status : "running",
    next: typeof next_stage === "string" ? next_stage : undefined,
    firstSeq: message.seq,
    latest: message,
  };
}

/** Each stage as its latest message has it. Messages may be added in any order, and again. */
export class Stages {
  readonly #byName = new Map<string, Stage>();

  /** Tells whether the message is about a stage. */
  add(message: Drawn): boolean {
    const stage = stageOf(message);
    if (!stage) return false;
    const known = this.#byName.get(stage.name) ?? stage;
    const later = known.latest.seq > message.seq ? known : stage;
    this.#byName.set(stage.name, { ...later, firstSeq: Math.min(known.firstSeq, message.seq) });
    return true;
  }

  /** In the order in which they began. */
  list(): Stage[] {
    return [...this.#byName.values()].sort((a, b) => a.firstSeq - b.firstSeq);
  }
}
