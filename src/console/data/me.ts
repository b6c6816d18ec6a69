import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Me } from "../../client/index.ts";

/** Who is signed in, once that is known. */
export const SignedIn = createContext<Me | undefined>(undefined);

export const mayEmit = (me: Me | undefined) => me !== undefined && me.role !== "reader";
export const isOperator = (me: Me | undefined) => me?.role === "operator";

export const useIsOperator = () => isOperator(useContext(SignedIn));
export const useMayEmit = () => mayEmit(useContext(SignedIn));
