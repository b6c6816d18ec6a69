import { useMemo } from "preact/hooks";
import type { Guides } from "../schema/guides.ts";
import { Surface } from "../surface.ts";
import { type Drawn, useDrawing } from "./use-drawing.ts";
import { ValueView } from "./value-view.tsx";

/** A message's payload alone, for a page that says the rest itself. */
export function PayloadView({ message, guides }: { message: Drawn; guides: Guides }) {
  return (
    <Surface value={useMemo(() => ({ guides }), [guides])}>
      <div class="drawing">
        <Payload message={message} />
      </div>
    </Surface>
  );
}

function Payload({ message }: { message: Drawn }) {
  const drawing = useDrawing(message);
  return useMemo(() => (drawing ? <ValueView {...drawing} /> : null), [drawing]);
}
