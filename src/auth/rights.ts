import { partsOf, type Route } from "../contract/route.ts";
import { ROUTES } from "../contract/routes.ts";
import { Refusal } from "../echo/errors.ts";
import { keyringOf } from "./keys/keyring.ts";
import { isUnder } from "./paths.ts";
import type { Visit } from "./principal.ts";
import { logRefusal } from "./throttle.ts";
import { isRead } from "./web.ts";

// What a route's `who` means.

function pathsFor(who: Route["who"]): RegExp {
  const routes = Object.values(ROUTES).filter((route) => route.who === who);
  const paths = routes.map((route) => partsOf(route)[1].replace(/:\w+/g, "[^/]+"));
  return new RegExp(`^(?:${paths.join("|")})/?$`);
}

/** All that a read token opens. */
export const TOKEN_PATHS = pathsFor("token");

/** What the console's cookie does not open. */
export const SENDER_PATHS = pathsFor("sender");

/** What no OAuth token opens, whatever its scope. */
export const KEYHOLDER_PATHS = pathsFor("keyholder");

/** Objects are told only whose logs a caller sees, so all that stops a reader's changes is here. */
export function holdReaderToReads(request: Request): void {
  const { pathname } = new URL(request.url);
  const mayRead = ["/api", "/console", "/inspector"].some((base) => isUnder(pathname, base));
  if (mayRead && isRead(request)) return;
  logRefusal(request, "read_only");
  throw new Refusal(
    "FORBIDDEN",
    "A reader can read and export logs through /api, and cannot emit or change anything.",
  );
}

/** `findSession` throws for someone else's session, which is unknown before it is forbidden. */
export async function requireRights(route: Route, visit: Visit, findSession: () => unknown) {
  if (route.who === "keyholder") return requireKeyholder(visit);
  if (route.who !== "operator" || visit.principal.role === "operator") return;
  if (route.request.includes("/sessions/:id") && !route.makesSession) await findSession();
  throw new Refusal("FORBIDDEN", `Only an operator can ${route.toDo ?? "do this"}.`);
}

/** An app must not be able to give itself a credential that outlives its grant. */
async function requireKeyholder(visit: Visit): Promise<void> {
  const { role, clientId } = visit.principal;
  if (role !== "operator" || clientId !== null) {
    throw new Refusal(
      "FORBIDDEN",
      "Only an operator can manage access, with an access key or in the console. An OAuth token cannot.",
    );
  }
  // Nor may a revoked key make its own successor at an instance that has yet to hear.
  keyringOf(visit.env).outdate();
  if (await visit.stillAllowed()) return;
  throw new Refusal("UNAUTHORIZED", "This access key or sign-in is no longer valid.");
}
