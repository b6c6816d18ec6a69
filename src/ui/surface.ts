import { createContext } from "preact";
import type { Guides } from "./schema/guides.ts";

/** What the drawing of a message needs from the page that it is on. */
export interface Surface {
  guides: Guides;
  /** A time as the person is used to it. */
  formatTime(time: Date, options: Intl.DateTimeFormatOptions): string;
  canOpenLinks(): boolean;
  /** Tells whether it was opened. */
  openLink(url: URL): Promise<boolean>;
}

/** A page that draws messages provides it. */
export const Surface = createContext(undefined as unknown as Surface);
