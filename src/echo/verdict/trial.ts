import { Identities } from "./identities.ts";
import { type Applicator, itemAt, type Node } from "./node.ts";
import type { Matcher } from "./patterns.ts";
import type { Value } from "./value.ts";

/** What a generated validator calls, as `this`. */
export interface Caller {
  readonly trial: Trial;
  /** Told of each child whose failure fails the node. Returns whether to stop. */
  childFailed(child: number, via: Applicator, key?: string | number): boolean;
}

/** A keyword of one node that failed, as Ajv reports it. */
export interface KeywordError {
  keyword: string;
  params: { missingProperty?: string; property?: string };
}

/** Ajv's code for one node. It reaches the node's children through `Trial.accepts`. */
export interface Validator {
  (this: Caller, value: Value): boolean;
  /** May have holes. */
  errors?: KeywordError[] | null;
}

export interface Program {
  nodes: Node[];
  validators: Validator[];
  matcher(pattern: string): Matcher;
}

/** Redoing less work than this is cheaper than remembering its result. */
const STEPS_WORTH_REMEMBERING = 32;

/** The judging of one payload. */
export class Trial implements Caller {
  readonly trial = this;
  readonly nodes: Node[];
  readonly validators: Validator[];
  readonly matcher: Program["matcher"];
  readonly #remembered: (Map<Value, boolean> | undefined)[] = [];
  #identities: Identities | undefined;
  #steps = 0;

  constructor({ nodes, validators, matcher }: Program) {
    this.matcher = matcher;
    this.nodes = nodes;
    this.validators = validators;
  }

  get identities(): Identities {
    this.#identities ??= new Identities();
    return this.#identities;
  }

  node(index: number): Node {
    return itemAt(this.nodes, index);
  }

  /** Remembers costly answers: a recursive union would otherwise double its work at each level. */
  accepts(node: number, value: Value): boolean {
    const start = this.#steps++;
    const known = this.#remembered[node]?.get(value);
    if (known !== undefined) return known;
    const accepted = itemAt(this.validators, node).call(this, value);
    if (this.#steps - start > STEPS_WORTH_REMEMBERING) {
      this.#remembered[node] ??= new Map();
      this.#remembered[node].set(value, accepted);
    }
    return accepted;
  }

  childFailed(): boolean {
    return true;
  }
}
