import { useReducer } from "preact/hooks";

/** For state that is kept outside of a component: gives the function that draws it again. */
export const useRedraw = () => useReducer<number, void>((version) => version + 1, 0)[1];
