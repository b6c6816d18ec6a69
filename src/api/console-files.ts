import { Hono } from "hono";
import type { Guarded, Visit } from "../auth/principal.ts";
import { serveAsset } from "../platform/assets.ts";

const file = ({ env }: Visit, name: string) =>
  serveAsset(env, name, { "Referrer-Policy": "same-origin" });

export const consoleRoutes = new Hono<Guarded>()
  .get("/console/assets/:name", (c) => file(c.env, c.req.param("name")))
  .on("GET", ["/console", "/console/*", "/inspector"], (c) => file(c.env, "index.html"));
