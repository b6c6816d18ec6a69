import { Hono } from "hono";
import { serveAsset } from "../../platform/assets.ts";
import type { Public } from "../site.ts";

const HEADERS = {
  "Referrer-Policy": "no-referrer",
  "X-Robots-Tag": "noindex, nofollow",
  "Cross-Origin-Opener-Policy": "same-origin",
};

/** The page is the same for every id and holds no data, so it tells nobody which logs there are. */
export const watchRoutes = new Hono<Public>()
  .get("/watch/assets/watch.js", (c) => serveAsset(c.env.env, "watch.js", HEADERS))
  .get("/watch/assets/watch.css", (c) => serveAsset(c.env.env, "watch.css", HEADERS))
  .get("/watch/:id", (c) => serveAsset(c.env.env, "watch.html", HEADERS));
