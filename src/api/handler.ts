import type * as z from "zod";
import type { Visit } from "../auth/principal.ts";
import type { Shape, ShapeName } from "../contract/route.ts";
import type { ROUTES } from "../contract/routes.ts";

export type Operation = keyof typeof ROUTES;

type Declared<Name extends Operation> = (typeof ROUTES)[Name];

/** A request that has passed its route's checks. */
export type Call<Name extends Operation, Route = Declared<Name>> = {
  request: Request;
} & (Route extends { request: `${string}:id${string}` } ? { id: string } : unknown) &
  (Route extends { request: `${string}:user${string}` } ? { user: string } : unknown) &
  (Route extends { query: infer Query } ? { query: z.output<Query> } : unknown) &
  (Route extends { body: infer Body; hasPayloads?: never } ? { body: z.output<Body> } : unknown);

/** A value of the route's shape, or its JSON text. Anything else is a `Response`. */
type Reply<Answer> = Answer extends { shape: infer Name extends ShapeName }
  ? Shape<Name> | string | Response
  : Answer extends { types: unknown }
    ? Response
    : undefined;

export type Handler<Name extends Operation> = (
  visit: Visit,
  call: Call<Name>,
) => Promise<Reply<Declared<Name>["answer"]>>;
