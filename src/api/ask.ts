import { seesAllLogs, type Visit } from "../auth/principal.ts";
import { type Failure, Refusal } from "../echo/errors.ts";
import type { Reader } from "../log/session.ts";
import { type Address, notFound, parseId } from "../platform/address.ts";
import { passingError } from "../platform/retry.ts";
import { callSession, type SessionStub } from "../session/calls.ts";

export function addressOf(id: string): Address {
  const address = parseId(id);
  if (!address) throw notFound();
  return address;
}

/** Which log a reader means. With nothing given, it is the present one. */
export type Meant = Pick<Reader, "created_at" | "seen">;

export function meantBy(query: {
  created_at?: number;
  after?: number;
  after_time?: number;
}): Meant {
  const { created_at, after: seq, after_time: time } = query;
  if (time === undefined) return { created_at };
  if (!seq) throw new Refusal("INVALID_REQUEST", "after_time needs an after of 1 or more.");
  return { created_at, seen: { seq, time } };
}

export function readerOf({ principal, onlyLog }: Visit, meant: Meant = {}): Reader {
  const { created_at = onlyLog, seen } = meant;
  if (created_at !== (onlyLog ?? created_at)) throw notFound();
  // Objects of every release know these two. The front door keeps a reader to reads.
  const role = seesAllLogs(principal) ? "operator" : "agent";
  return { user: principal.user, role, created_at, seen };
}

/** Asks a session on the caller's behalf. */
export async function ask<T>(
  visit: Visit,
  id: string,
  question: (stub: SessionStub, reader: Reader) => Promise<T | undefined>,
  meant?: Meant,
): Promise<T> {
  const reader = readerOf(visit, meant);
  const answer = await callSession(visit.env, addressOf(id), (stub) => question(stub, reader));
  if (answer === undefined) throw notFound();
  return answer;
}

export async function summaryOf(visit: Visit, id: string, meant: Meant = {}) {
  const summary = await ask(visit, id, (stub, reader) => stub.summary(reader), meant);
  // An object of the first release does not look at which log is meant.
  if (summary.created_at !== (meant.created_at ?? summary.created_at)) throw notFound();
  return summary;
}

/** A session returns its refusals, since one that is thrown would arrive as a plain error. */
export function unlessRefused<T extends object>(answer: T) {
  if (!("failure" in answer)) return answer as Exclude<T, { failure: unknown }>;
  const { code, message, ...more } = answer.failure as Failure;
  throw new Refusal(code, message, more);
}

/** During a deploy, the directory may be of a release that has ignored some filter. */
export function requireFilters(filter: object, known: string[] = []): void {
  for (const [name, value] of Object.entries(filter)) {
    if (value === undefined || value === false || known.includes(name)) continue;
    throw passingError(`The directory does not know the filter ${name} yet.`, "overloaded");
  }
}
