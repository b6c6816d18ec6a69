import { createContext } from "preact";
import type { Guides } from "./schema/guides.ts";

/** What the drawing of a message needs from the page that it is on. */
export interface Surface {
  guides: Guides;
  /** The chat program, if it is in one. There is little room then, and no way out but this. */
  host?: {
    /** A time as the person is used to it. */
    formatTime(time: Date, options: Intl.DateTimeFormatOptions): string;
    canOpenLinks(): boolean;
    /** Tells whether it was opened. */
    openLink(url: URL): Promise<boolean>;
  };
}

/** A page that draws messages provides it. */
export const Surface = createContext(undefined as unknown as Surface);

/** How many times as much as a chat it shows before the person has to ask. */
export const scaleOf = ({ host }: Surface) => (host ? 1 : 3);
