import type { PageQuery } from "../../mcp/view-shapes.ts";
import type { Drawn } from "../message/use-drawing.ts";
import type { Guides } from "../schema/guides.ts";

/** How a page reads one log: through the chat program, or from the API. */
export interface Source {
  /** The latest messages that match, ascending, and whether earlier ones match too. */
  read(query: PageQuery & { before: number }): Promise<{ messages: Drawn[]; more: boolean }>;
  guides: Guides;
  /** Called when there is something new to draw. */
  onChange(): void;
}
