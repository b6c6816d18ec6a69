import { createContext } from "preact";
import { useContext, useEffect } from "preact/hooks";
import type { Me } from "../../client/index.ts";
import { consoleRoutes, echo } from "./server.ts";
import { useResource } from "./use-resource.ts";

const otherTabs = new BroadcastChannel("signed-in");

/** Who is signed in, once that is known. */
export const SignedIn = createContext<Me | undefined>(undefined);

/** Who is signed in. The page loads anew when that changes, so that nothing of one user is left for the next. */
export function useSignIn(): Me | undefined {
  const { data: me } = useResource("me", (signal) => echo.getMe({ signal }));
  useEffect(() => {
    if (!me) return;
    otherTabs.postMessage(JSON.stringify(me));
    otherTabs.onmessage = ({ data }) => data !== JSON.stringify(me) && location.reload();
    // The browser may bring back a page that it kept, after a sign-out or an erasure.
    addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  }, [me]);
  return me;
}

/** Tells the other tabs too. */
export async function signOut(): Promise<void> {
  await consoleRoutes.open("/console/sign-out", { method: "POST", type: /html/ });
  sessionStorage.clear();
  otherTabs.postMessage("");
  location.assign("/console");
}

export const mayEmit = (me: Me | undefined) => me !== undefined && me.role !== "reader";
export const isOperator = (me: Me | undefined) => me?.role === "operator";

export const useIsOperator = () => isOperator(useContext(SignedIn));
export const useMayEmit = () => mayEmit(useContext(SignedIn));
