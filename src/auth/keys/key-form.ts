import { Refusal } from "../../echo/errors.ts";
import { judgeKey } from "../credentials.ts";
import type { Identity } from "../identity.ts";
import type { Problem } from "../pages/layout.ts";
import type { Site } from "../site.ts";
import { countFailure, logRefusal } from "../throttle.ts";
import { keyringOf } from "./keyring.ts";

/** Whether a page should ask for a key. In doubt it does, so that OIDC needs no directory. */
export const takesKeys = async ({ env, settings }: Site): Promise<boolean> =>
  settings.keys.length > 0 ||
  keyringOf(env)
    .all()
    .then(
      (keys) => keys.length > 0,
      () => true,
    );

/** Who a key typed into a page belongs to, or what the page should say. */
export async function checkTypedKey(
  request: Request,
  site: Site,
  form: URLSearchParams,
): Promise<Identity | Problem> {
  // A pasted key often brings spaces with it, or the `name:role:` that it is printed with.
  const secret = (form.get("key") ?? "").replace(/^[^:]+:(agent|reader|operator):/, "").trim();
  const verdict = (await judgeKey(site, secret)) ?? "unknown_key";
  if (typeof verdict !== "string") return verdict.credential.identity;
  logRefusal(request, verdict);
  if (verdict === "key_expired") {
    return { status: 401, message: "That access key has expired. Ask an operator for a new one." };
  }
  try {
    await countFailure(request, site.env);
  } catch (error) {
    if (error instanceof Refusal) return { status: 429, message: error.message };
    throw error;
  }
  return { status: 401, message: "That access key is not valid. Check it and try again." };
}
