import { type StageState, statusOf, statusRuleOf } from "../../echo/status.ts";
import { type Group, memberOf, parseValue } from "../json/value.ts";
import { without } from "../message/parts.ts";
import type { Drawing, Drawn } from "../message/use-drawing.ts";
import { Guide } from "../schema/guide.ts";

/** The shipped schema, whose `next_stage` and `extra` have a place of their own in the list. */
export const STAGE_SCHEMA = "zenlix-agent-stage-v1";

export const STAGE_WORDS = {
  start: "Started",
  running: "In progress",
  success: "Done",
  failed: "Failed",
  silent: "No news",
  stopped: "Not finished",
  next: "Next",
};

/** `guide` is that of the whole payload. */
export const ruleOf = (schemaId: string, guide: Guide) => statusRuleOf(schemaId, guide.schemas[0]);

export interface Stage {
  name: string;
  /** The name, or the title that the schema gives it. */
  title: string;
  state?: StageState;
  /** The messages that first named it, and that last gave it a state. */
  firstSeq: number;
  stateSeq: number;
  latest: Drawn;
  guide: Guide;
}

const keysOf = (pointer: string) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

/** What one message says of a stage, if it names one. */
export function stageOf(message: Drawn, guide: Guide): Stage | undefined {
  const rule = ruleOf(message.schema_id, guide);
  const { stage } = statusOf(rule, message.payload_text);
  if (!stage || !rule?.stage) return undefined;
  const value = { kind: "string", text: stage.name } as const;
  const place = keysOf(rule.stage.name).reduce((outer, key) => outer.member(key), guide);
  const title = place.given(value).valueTitle ?? stage.name;
  const { seq } = message;
  return {
    ...stage,
    title,
    firstSeq: seq,
    stateSeq: stage.state ? seq : 0,
    latest: message,
    guide,
  };
}

export interface StageDetails {
  next?: string;
  note?: string;
  /** From 0 to 1. */
  progress?: number;
  /** All else that its latest message has. */
  others?: Drawing<Group>;
}

export function detailsOf({ latest, guide }: Stage): StageDetails {
  const payload = parseValue(latest.payload_text);
  const isShipped = latest.schema_id === STAGE_SCHEMA;
  const about = isShipped ? memberOf(payload, "extra") : payload;
  const textAt = (within: typeof about, key = "") => {
    const value = memberOf(within, key);
    return value?.kind === "string" ? value.text : undefined;
  };
  const next = isShipped ? textAt(payload, "next_stage") : undefined;
  if (about?.kind !== "group") return { next };

  const { stage, headline } = ruleOf(latest.schema_id, guide) ?? {};
  const pointers = isShipped ? [] : [stage?.name, stage?.from, headline];
  const [nameKey, stateKey, noteKey = "note"] = pointers.map((pointer) => {
    const [key, ...deeper] = keysOf(pointer ?? "");
    return deeper.length > 0 ? undefined : key;
  });
  const note = noteKey === nameKey ? undefined : textAt(about, noteKey);
  const share = isShipped ? memberOf(about, "progress") : undefined;
  const number = share?.kind === "number" ? Number(share.text) : -1;
  const progress = number >= 0 && number <= 1 ? number : undefined;
  const placed = [
    nameKey,
    stateKey,
    note && noteKey,
    progress === undefined ? undefined : "progress",
  ];
  const value = without(about, placed);
  const others = { value, guide: isShipped ? Guide.NONE : guide.given(payload) };
  return { next, note, progress, others: value.members.size > 0 ? others : undefined };
}

/** Each stage as its messages have it. They may be added in any order, and again. */
export class Stages {
  readonly #byName = new Map<string, Stage>();

  add(stage: Stage): void {
    const known = this.#byName.get(stage.name) ?? stage;
    const { state, stateSeq } = known.stateSeq > stage.stateSeq ? known : stage;
    const later = known.latest.seq > stage.latest.seq ? known : stage;
    const firstSeq = Math.min(known.firstSeq, stage.firstSeq);
    this.#byName.set(stage.name, { ...later, state, stateSeq, firstSeq });
  }

  /** In the order in which they began. */
  list(): Stage[] {
    return [...this.#byName.values()].sort((a, b) => a.firstSeq - b.firstSeq);
  }
}
