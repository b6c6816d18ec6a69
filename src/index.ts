import { DurableObject } from "cloudflare:workers";
import { Hono } from "hono";
import { frontDoor } from "./auth/front-door.ts";
import type { Guarded } from "./auth/principal.ts";

export class EchoAgent extends DurableObject {}
export class SessionDirectory extends DurableObject {}

export default frontDoor(new Hono<Guarded>());
