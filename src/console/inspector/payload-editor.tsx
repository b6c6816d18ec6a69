import { useEffect, useRef, useState } from "preact/hooks";
import { printable } from "../../echo/printable.ts";
import { indent, locate } from "../../ui/json/lines.ts";
import { syntaxFault } from "../../ui/json/tokens.ts";
import { asError } from "../data/errors.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Problem } from "../parts/notices.tsx";
import { readDraft, saveDraft } from "./drafts.tsx";
import { type Answer, callTool } from "./mcp-client.ts";
import { type Outcome, OutcomeView } from "./outcome-view.tsx";
import { starterFor } from "./starter.ts";

export function PayloadEditor({ schemaId, schema }: { schemaId: string; schema: string }) {
  const editor = useRef<HTMLTextAreaElement>(null);
  const [text, setText] = useState(() => readDraft(schemaId) ?? indent(starterFor(schema)));
  const [outcome, setOutcome] = useState<Outcome | Error>();
  const [isBusy, setBusy] = useState(false);
  const [question, setQuestion] = useState<{ text: string; answer(answer: Answer): void }>();

  const outcomeBox = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (outcome)
      outcomeBox.current?.querySelector("header, p")?.scrollIntoView({ block: "nearest" });
  }, [outcome]);

  function edit(next: string) {
    setText(next);
    saveDraft(schemaId, next);
  }

  function isJson(): boolean {
    const fault = syntaxFault(text);
    if (fault) setOutcome(new Error(`The payload is not JSON: ${fault}`));
    return !fault;
  }

  const ask = (text: string) =>
    new Promise<Answer>((answer) => setQuestion({ text, answer })).finally(() =>
      setQuestion(undefined),
    );

  async function send() {
    // Only one whole JSON value may be spliced into the request.
    if (isBusy || !isJson()) return;
    setBusy(true);
    setOutcome(undefined);
    try {
      const args = `{"schema_id":${JSON.stringify(schemaId)},"payload":${text}}`;
      setOutcome({ sent: text, result: await callTool("echo", args, ask) });
    } catch (error) {
      setOutcome(asError(error));
    }
    setQuestion(undefined);
    setBusy(false);
  }

  function select(path: string) {
    const field = editor.current;
    if (!field || !isJson()) return;
    const { start, end } = locate(text, path);
    // In this order, the browser scrolls to the selection.
    field.setSelectionRange(start, start);
    field.focus();
    field.setSelectionRange(start, end);
  }

  return (
    <div class="workbench">
      <section class="card editor">
        <header>
          <h2>
            <label for="payload">Payload</label>
          </h2>
          <div class="actions">
            <button type="button" class="quiet" onClick={() => isJson() && edit(indent(text))}>
              Format
            </button>
            <button type="button" class="quiet" onClick={() => edit(indent(starterFor(schema)))}>
              Use the example
            </button>
          </div>
        </header>
        <textarea
          ref={editor}
          id="payload"
          spellcheck={false}
          autocapitalize="off"
          autocomplete="off"
          value={text}
          onInput={(event) => edit(event.currentTarget.value)}
          onKeyDown={({ key, ctrlKey, metaKey }) =>
            key === "Enter" && (ctrlKey || metaKey) && send()
          }
        />
        <footer>
          <button type="button" class="primary" aria-disabled={isBusy} onClick={send}>
            Send echo
          </button>
          <span class="muted shortcut">
            <kbd>Ctrl</kbd> <kbd>Enter</kbd>
          </span>
        </footer>
      </section>
      <div ref={outcomeBox} aria-live="polite">
        {outcome instanceof Error ? (
          <Problem error={outcome} />
        ) : (
          outcome && <OutcomeView outcome={outcome} onLocate={select} />
        )}
      </div>
      {question && (
        <Dialog title="The server asks you to confirm" onCancel={() => question.answer("cancel")}>
          <p class="question">{question.text.split("\n").map(printable).join("\n")}</p>
          <div class="actions">
            <button type="button" onClick={() => question.answer("decline")}>
              Decline
            </button>
            <button type="button" class="primary" onClick={() => question.answer("accept")}>
              Accept
            </button>
          </div>
        </Dialog>
      )}
    </div>
  );
}
