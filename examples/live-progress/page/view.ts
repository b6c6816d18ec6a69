import type { Message } from "echo-mcp/client";
import type {
  ReportOutlineV1,
  TaskResultV1,
  ZenlixAgentStageV1,
} from "../../rpc-agent/src/echo-types.ts";

const STATES = {
  running: "Live",
  silent: "Silent",
  success: "Finished",
  partial: "Partly done",
  failed: "Failed",
  ended: "Ended with no result",
  reconnecting: "Reconnecting",
  lost: "Disconnected",
};

const byId = (id: string) => document.getElementById(id) as HTMLElement;

/** Strings become text nodes, so nothing that a model wrote is read as HTML. */
function element(tag: string, className: string, ...children: (Node | string)[]) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

export function showState(state: keyof typeof STATES) {
  byId("state").dataset.state = state;
  byId("state").textContent = STATES[state];
}

export function showProblem({ message }: Error) {
  showState("lost");
  Object.assign(byId("problem"), { hidden: false, textContent: message });
}

export function showStages(stages: Iterable<{ payload: ZenlixAgentStageV1 }>) {
  const rows = Array.from(stages, ({ payload: { stage, stage_status = "running", extra } }) => {
    const mark = Object.assign(element("span", "mark"), { role: "img", ariaLabel: stage_status });
    const note = element("p", "", String(extra?.note ?? ""));
    const row = element("li", stage_status, mark, element("h3", "", stage), note);
    if (typeof extra?.progress === "number") {
      row.append(Object.assign(element("progress", ""), { value: extra.progress }));
    }
    if (extra?.figures) showFigures(extra.figures);
    return row;
  });
  byId("stages").replaceChildren(...rows);
}

export function showOutline({ sections }: ReportOutlineV1) {
  const rows = sections.map(({ title, summary = "" }) =>
    element("li", "", element("h3", "", title), element("p", "", summary)),
  );
  byId("outline").replaceChildren(...rows);
}

function showFigures(figures: object) {
  const cells = Object.entries(figures).map(([name, value]) =>
    element("div", "", element("dt", "", name), element("dd", "", String(value))),
  );
  byId("figures").replaceChildren(...cells);
}

export function showResult({ summary }: TaskResultV1) {
  byId("result").textContent = summary;
}

export function showMessages(messages: Message[]) {
  const rows = messages.map(({ seq, schema_id, payload_text }) => {
    const cells = [element("span", "seq", `${seq}`), element("span", "schema", schema_id)];
    return element("li", "", ...cells, element("code", "", payload_text));
  });
  byId("messages").replaceChildren(...rows);
}
