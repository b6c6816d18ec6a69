import { useEffect, useRef, useState } from "preact/hooks";
import { printable } from "../../echo/printable.ts";
import { indent, locate } from "../../ui/json/lines.ts";
import { syntaxFault } from "../../ui/json/tokens.ts";
import { asError } from "../data/errors.ts";
import { echo } from "../data/server.ts";
import { useRequest } from "../data/use-request.ts";
import { Button, VERBATIM } from "../parts/controls.tsx";
import { Dialog } from "../parts/dialog.tsx";
import { Caveat, Problem } from "../parts/notices.tsx";
import { draftOf, takeTried } from "./drafts.tsx";
import { type Answer, callTool } from "./mcp-client.ts";
import { type Reply, ReplyView } from "./reply-view.tsx";
import { starterFor } from "./starter.ts";

type Question = { text: string; answer(answer: Answer): void };

export function PayloadEditor({
  user,
  schemaId,
  schema,
}: Record<"user" | "schemaId" | "schema", string>) {
  const editor = useRef<HTMLTextAreaElement>(null);
  const draft = draftOf(user, schemaId);
  const example = () => indent(starterFor(schema));
  const [tried] = useState(() => takeTried(schemaId));
  const [keptDraft, setKeptDraft] = useState(tried && draft.read());
  const [text, setText] = useState(() => (tried ? tried.text : draft.read()) ?? example());
  const [reply, setReply] = useState<Reply | Error>();
  const [question, setQuestion] = useState<Question>();

  const replyBox = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (reply) replyBox.current?.querySelector("header, p")?.scrollIntoView({ block: "nearest" });
  }, [reply]);

  function edit(next: string) {
    setText(next);
    if (!keptDraft) draft.save(next);
  }

  function backToDraft() {
    setText(keptDraft ?? "");
    setKeptDraft(undefined);
  }

  function isJson(): boolean {
    const fault = syntaxFault(text);
    if (fault) setReply(new Error(`The payload is not JSON: ${fault}`));
    return !fault;
  }

  const ask = (text: string) =>
    new Promise<Answer>((answer) => setQuestion({ text, answer })).finally(() =>
      setQuestion(undefined),
    );

  const {
    submit: send,
    isBusy,
    error,
  } = useRequest(async () => {
    // Only one whole JSON value may be spliced into the request.
    if (!isJson()) return;
    setReply(undefined);
    // A tab that was asleep may have missed that someone else signed in.
    if ((await echo.getMe()).user !== user) return location.reload();
    const args = `{"schema_id":${JSON.stringify(schemaId)},"payload":${text}}`;
    setReply(await callTool("echo", args, ask).then((result) => ({ sent: text, result }), asError));
    setQuestion(undefined);
  });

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
    <div class="workbench stack">
      {tried?.note && <Caveat>{tried.note}</Caveat>}
      {keptDraft && (
        <Caveat>
          Your own draft is kept, and this copy is not.{" "}
          <Button class="more" onClick={backToDraft}>
            Back to the draft
          </Button>
        </Caveat>
      )}
      <section class="card editor">
        <header>
          <h2>
            <label for="payload">Payload</label>
          </h2>
          <div class="actions">
            <Button class="quiet" onClick={() => isJson() && edit(indent(text))}>
              Format
            </Button>
            <Button class="quiet" onClick={() => edit(example())}>
              Use the example
            </Button>
          </div>
        </header>
        <textarea
          ref={editor}
          id="payload"
          {...VERBATIM}
          value={text}
          onInput={(event) => edit(event.currentTarget.value)}
          onKeyDown={({ key, ctrlKey, metaKey }) =>
            key === "Enter" && (ctrlKey || metaKey) && send()
          }
        />
        <footer class="across">
          <Button class="primary" aria-disabled={isBusy} onClick={send}>
            Send echo
          </Button>
          <span class="muted">
            <kbd>Ctrl</kbd> <kbd>Enter</kbd>
          </span>
        </footer>
      </section>
      <div ref={replyBox} aria-live="polite">
        <Problem error={error} />
        {reply instanceof Error ? (
          <Problem error={reply} />
        ) : (
          reply && <ReplyView reply={reply} onLocate={select} />
        )}
      </div>
      {question && <Confirmation {...question} />}
    </div>
  );
}

function Confirmation({ text, answer }: Question) {
  const actions = (
    <>
      <Button onClick={() => answer("decline")}>Decline</Button>
      <Button class="primary" onClick={() => answer("accept")}>
        Accept
      </Button>
    </>
  );
  return (
    <Dialog
      title="The server asks you to confirm"
      actions={actions}
      onCancel={() => answer("cancel")}
    >
      <p class="question">{text.split("\n").map(printable).join("\n")}</p>
    </Dialog>
  );
}
