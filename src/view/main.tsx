import { render } from "preact";
import { Notice } from "../ui/log/log-view.tsx";
import { Surface } from "../ui/surface.ts";
import { Follower } from "./follower.ts";
import { connect, guides, host, type Opening } from "./host.ts";
import { SessionView } from "./session-view.tsx";

const frame = document.body.appendChild(document.createElement("main"));
let follower: Follower | undefined;

function onOpening(opening: Opening): void {
  if ("problem" in opening) {
    // Stopping the model's turn can cancel a call that has its result already.
    if (follower) return;
    render(<Notice title="The task cannot be shown">{opening.problem}</Notice>, frame);
    return;
  }
  const { shown } = opening;
  const key = `${shown.session} ${shown.created_at}`;
  follower?.stop();
  follower = new Follower(shown);
  render(
    <Surface value={{ guides, host }}>
      <SessionView key={key} follower={follower} url={shown.url} />
    </Surface>,
    frame,
  );
}

render(<Notice title="Getting ready…" />, frame);
connect({ onOpening, onClosing: () => follower?.stop() }).catch(() =>
  onOpening({ problem: "This app did not answer." }),
);
