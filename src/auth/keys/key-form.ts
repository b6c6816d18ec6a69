import { Refusal } from "../../echo/errors.ts";
import { type Identity, identityOfKey } from "../identity.ts";
import type { Problem } from "../pages/layout.ts";
import type { Site } from "../site.ts";
import { countFailure, logRefusal } from "../throttle.ts";
import { findKey } from "./access-keys.ts";

/** Who a key typed into a page belongs to, or what the page should say. */
export async function checkTypedKey(
  request: Request,
  site: Site,
  form: URLSearchParams,
): Promise<Identity | Problem> {
  // A pasted key often brings spaces with it, or the `name:role:` that it is printed with.
  const secret = (form.get("key") ?? "").replace(/^[^:]+:(agent|reader|operator):/, "").trim();
  const key = findKey(site.settings.keys, secret);
  if (key) return identityOfKey(key);
  logRefusal(request, "unknown_key");
  try {
    await countFailure(request, site.env);
  } catch (error) {
    if (error instanceof Refusal) return { status: 429, message: error.message };
    throw error;
  }
  return { status: 401, message: "That access key is not valid. Check it and try again." };
}
