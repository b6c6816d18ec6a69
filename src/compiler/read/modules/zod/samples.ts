// Makes values at the edges of a Zod schema's rules. Zod's own parser says which of them pass.

import type { Detail } from "../../../../echo/errors.ts";
import { pointer } from "../../../../echo/text.ts";
import type { Json } from "../../../../echo/types.ts";
import { isObject } from "../../../../echo/verdict/value.ts";
import { shortestMatch } from "../../../patterns/matches.ts";
import { treeOf } from "../../../patterns/tree.ts";
import { type Core, checksOf, type Issue, innerOf, type Part } from "./parts.ts";

export interface Sample {
  value: Json;
  /** Why Zod refuses it, if it does. */
  issue?: Detail;
}

const MOST_VALUES = 5_000;
/** For all the values of one part together, as JSON. */
const MOST_LENGTH = 1_000_000;
const LONGEST = 300;
/** A pattern cannot backtrack for long on so few characters. */
const LONGEST_UNMATCHED = 16;
const OF_EACH_TYPE: Json[] = ["a", 1, true, null, [], {}];
const TIMES = ["", ":00", ":00.5", ":00.500", ":00.500000"].flatMap((seconds) =>
  ["", "Z", "+01:00"].map((zone) => `09:30${seconds}${zone}`),
);
/** For Zod's formats: a string that passes, and others on which validators differ. */
const STRINGS: Record<string, string[]> = {
  time: TIMES,
  datetime: TIMES.map((time) => `2030-01-31T${time}`),
  duration: ["P1D", "PT1.5S", "PT1H30S", "P1W"],
  email: ["name@example.com", "jörg@example.com", "name@localhost", "a..b@example.com"],
  url: ["https://example.com/", "https://example.com/Köln a|b", "https://", "mailto:a@b.c"],
  hostname: ["example.com", "example.com."],
  ipv6: ["2001:db8::1", "::ffff:192.0.2.1", "1:2:3:4:5:6:7::"],
  cidrv6: ["2001:db8::/32", "2001:db8:0:1::/64", "::ffff:192.0.2.1/128"],
  base64: ["ZWNobw==", "ZWNobw"],
  base64url: ["ZWNobw", "ZWNob"],
  emoji: ["🎉"],
  jwt: ["eyJhbGciOiJIUzI1NiJ9.e30.c2ln"],
};

const near = (limits: unknown[], steps = [0, -1, 1]) =>
  limits
    .flatMap((limit) => (typeof limit === "number" ? steps.map((step) => limit + step) : []))
    .filter(Number.isFinite);

const lengthOf = (value: Json | undefined) => JSON.stringify(value ?? null).length;

export class Sampler {
  readonly #core: Core;
  readonly #known = new Map<Part, Json[]>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** `undefined` if Zod throws, as it does for an intersection whose results differ. */
  issues(part: Part, value: unknown): Issue[] | undefined {
    try {
      return (part.safeParse?.(value) ?? this.#core.safeParse(part, value)).error?.issues ?? [];
    } catch {
      return undefined;
    }
  }

  accepts = (part: Part, value: unknown): boolean => this.issues(part, value)?.length === 0;

  samples(root: Part): Sample[] {
    return this.values(root).flatMap((value) => {
      const issues = this.issues(root, value);
      const [issue] =
        issues?.map(({ path, message }) => ({ path: pointer(path.map(String)), message })) ?? [];
      return issues ? { value, issue } : [];
    });
  }

  /** The first passes, if any does. Most others differ from it in one place. */
  values(part: Part | null | undefined): Json[] {
    const known = part ? this.#known.get(part) : [];
    if (known || !part) return known ?? [];
    // Where a part holds itself, it has nothing to put there yet.
    this.#known.set(part, []);
    const made = this.#make(part);
    const most = Math.min(MOST_VALUES, MOST_LENGTH / lengthOf(made[0]));
    const stride = Math.ceil(made.length / most);
    const all = [...made.filter((_, at) => at % stride === 0), ...OF_EACH_TYPE];
    const passing = all.find((value) => this.accepts(part, value));
    const values = [...new Set(passing === undefined ? all : [passing, ...all])];
    this.#known.set(part, values);
    return values;
  }

  first = (part: Part | null | undefined): Json => this.values(part)[0] ?? null;

  #make(part: Part): Json[] {
    const { def, values } = part._zod;
    const inner = innerOf(part);
    if (inner) return this.values(inner);
    if (values)
      return [...values].filter((value): value is Json =>
        /string|number|boolean/.test(typeof value),
      );
    const checks = checksOf(part);
    const counts = checks.flatMap(({ minimum, maximum, length }) => [minimum, maximum, length]);
    const sizes = [1, ...near(counts)].filter((size) => size >= 0 && size <= LONGEST);
    switch (def.type) {
      case "string":
      case "template_literal":
        return strings(part, sizes);
      case "number": {
        const limits = checks.map(({ value }) => value);
        return [...near(limits, [0, -1, 1, -0.5, 0.5]), 0, -1, 0.5, 6, 60, 2 ** 32];
      }
      case "array": {
        const filled = (size: number) => Array<Json>(size).fill(this.first(def.element));
        const lists = sizes
          .filter((size) => size * lengthOf(this.first(def.element)) < LONGEST * 30)
          .map(filled);
        const [, ...others] = lists.find((list) => this.accepts(part, list)) ?? [];
        return [...lists, ...this.values(def.element).map((item) => [item, ...others])];
      }
      case "tuple": {
        const members = [def.items ?? [], def.rest ?? []].flat();
        const full = members.map(this.first);
        const varied = members.flatMap((item, at) =>
          this.values(item).map((one) => full.with(at, one)),
        );
        return [full, [...full, 1], ...full.map((_, size) => full.slice(0, size)), ...varied];
      }
      case "object":
        return this.#objects(part, Object.entries(def.shape ?? {}), def.catchall);
      case "record": {
        const keys = this.values(def.keyType).filter((key) => typeof key !== "object");
        return this.#objects(
          part,
          [...new Set(keys.map(String))].map((key) => [key, def.valueType]),
        );
      }
      case "intersection": {
        const joined = (one: Json, other: Json) =>
          isObject(one) && isObject(other) ? Object({ ...other, ...one }) : one;
        return [
          ...this.values(def.left).map((one) => joined(one, this.first(def.right))),
          ...this.values(def.right).map((one) => joined(one, this.first(def.left))),
        ];
      }
      default:
        return (def.options ?? []).flatMap((option) => this.values(option));
    }
  }

  /** The keys that an object or a record cannot do without, unless Zod throws. */
  required(part: Part): string[] | undefined {
    const issues = this.issues(part, Object.create(null));
    return issues && [...new Set(issues.flatMap(({ path }) => path.slice(0, 1).map(String)))];
  }

  #objects(part: Part, members: [string, Part | undefined][], rest?: Part): Json[] {
    const required = this.required(part) ?? [];
    const least = members
      .filter(([key]) => required.includes(key))
      .map(([key, member]) => [key, this.first(member)] as const);
    const base = Object.fromEntries(least);
    const extra = [1, ...this.values(rest)].map((value) => ({ ...base, other_key: value }));
    return [
      base,
      ...extra,
      ...required.map((absent) => Object.fromEntries(least.filter(([key]) => key !== absent))),
      ...members.flatMap(([key, member]) =>
        this.values(member).map((value) => ({ ...base, [key]: value })),
      ),
    ];
  }
}

function strings(part: Part, sizes: number[]): string[] {
  const checks = checksOf(part);
  const sources = part._zod.def.type === "string" ? checks : [part._zod];
  const patterns = sources.flatMap(({ pattern }) => pattern?.source ?? []);
  const safe = sizes.filter((size) => size <= LONGEST_UNMATCHED || patterns.every(treeOf));
  const matches = [0, ...safe].flatMap((size) => shortestMatch(patterns, size) ?? []);
  const formats = checks.flatMap(({ format = "" }) => STRINGS[format] ?? []);
  return [...formats, ...matches, `aaaa${matches[0] ?? ""}a`, "", "é"];
}
