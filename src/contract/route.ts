import type * as z from "zod";
import type * as inputs from "./inputs.ts";
import type * as shapes from "./shapes.ts";

export type ShapeName = keyof typeof shapes;

// The build spells these two out in the client's declarations, which so need no Zod.
export type Shape<Name extends ShapeName> = z.output<(typeof shapes)[Name]>;
export type Given<Name extends keyof typeof inputs> = z.input<(typeof inputs)[Name]>;

/** One request of the API. Its parsing, its check of rights and its description follow from this. */
export interface Route {
  request: `${"GET" | "POST" | "DELETE"} /api/${string}`;
  /**
   * A `user` is anyone who has signed in, and reaches the sessions that their role lets them see.
   * A `sender` is one with a bearer, as on `/mcp`. `token` adds whoever has that log's read token.
   * A `keyholder` is an operator who uses no OAuth token. A reader may only `GET`.
   */
  who: "user" | "sender" | "token" | "operator" | "keyholder";
  /** Ends the refusal "Only an operator can". */
  toDo?: string;
  /** The session in the path need not exist. */
  makesSession?: true;
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodObject;
  /** The handler reads the body, since parsing would change the payloads in it. */
  hasPayloads?: true;
  answer: Answer;
  /** Beside those that follow from the rest. */
  failures?: number[];
}

export interface Answer {
  /** 200 by default. */
  status?: number;
  description: string;
  shape?: ShapeName;
  /** The media types of a stream. */
  types?: string[];
  headers?: Record<string, [type: "string" | "integer", description: string]>;
}

export const partsOf = ({ request }: Route) => request.split(" ") as [method: string, path: string];
