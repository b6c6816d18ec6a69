import type { Hono } from "hono";
import type { Env } from "../platform/env.ts";
import { failureResponse, jsonResponse } from "../platform/http.ts";
import { settingsOf } from "../platform/settings.ts";
import { findKey, userOfKey } from "./access-keys.ts";
import type { Guarded } from "./principal.ts";

/** Lets a request reach `app` only once it is known who is calling. */
export function frontDoor(app: Hono<Guarded>) {
  return {
    async fetch(request: Request, env: Env, ctx: ExecutionContext): Promise<Response> {
      const settings = settingsOf(env);
      const url = new URL(request.url);
      if (url.pathname === "/health") return jsonResponse('{"ok":true}');
      const bearer = /^Bearer +(.+)$/i.exec(request.headers.get("Authorization") ?? "")?.[1];
      const key = findKey(settings.keys, bearer ?? "");
      if (!key) return failureResponse({ code: "UNAUTHORIZED", message: "Send an access key." });
      const principal = { user: userOfKey(key), role: key.role, clientId: null };
      const origin = settings.publicUrl ?? url.origin;
      const stillAllowed = async () => settingsOf(env).keys.includes(key);
      return app.fetch(request, { env, settings, origin, principal, stillAllowed }, ctx);
    },
  } satisfies ExportedHandler<Env>;
}
