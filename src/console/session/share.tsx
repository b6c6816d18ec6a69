import { useState } from "preact/hooks";
import type { ReadToken } from "../../client/index.ts";
import { dateAndTime } from "../../ui/format.ts";
import { echo } from "../data/server.ts";
import { Button, Field, Select } from "../parts/controls.tsx";
import { Snippet } from "../parts/copy-button.tsx";
import { Dialog, RequestDialog } from "../parts/dialog.tsx";

const LIFETIMES = [
  ["3600", "An hour"],
  ["604800", "A week"],
  ["lasting", "As long as the log"],
] satisfies [string, string][];

/** Makes a link to watch a session, or stops all of its links. */
export function Share({ id, onCancel }: { id: string; onCancel(): void }) {
  const [lifetime, setLifetime] = useState("3600");
  const [step, setStep] = useState<ReadToken | "stop" | "stopped">();
  const done = (
    <Button class="primary" onClick={onCancel}>
      Done
    </Button>
  );

  if (step === "stop") {
    return (
      <RequestDialog
        key={step}
        title="Stop sharing?"
        action="Stop sharing"
        send={() => echo.stopReadTokens(id)}
        onDone={() => setStep("stopped")}
        onCancel={onCancel}
      >
        <p>Every link and read token for this session stops working, whoever made it.</p>
      </RequestDialog>
    );
  }
  if (step === "stopped") {
    return (
      <Dialog title="Sharing has stopped" actions={done} onCancel={onCancel}>
        <p>No earlier link opens this session.</p>
      </Dialog>
    );
  }
  if (step) {
    return (
      <Dialog title="Copy the link" actions={done}>
        <p>
          It works{" "}
          {step.expires_at
            ? `until ${dateAndTime(step.expires_at)}`
            : "for as long as the log is kept"}
          . It will not be shown again.
        </p>
        <Snippet label="link" text={step.url ?? ""} />
      </Dialog>
    );
  }
  const terms = lifetime === "lasting" ? { lasting: true } : { ttl_seconds: Number(lifetime) };
  return (
    <RequestDialog
      title="Share a link to watch"
      action="Make a link"
      tone="primary"
      send={() => echo.createReadToken(id, terms)}
      onDone={setStep}
      onCancel={onCancel}
    >
      <p>Whoever has the link can read every message of this session, with no sign-in.</p>
      <Field name="It works for">
        <Select options={LIFETIMES} value={lifetime} onChange={setLifetime} />
      </Field>
      <p>
        <Button class="more" onClick={() => setStep("stop")}>
          Stop sharing…
        </Button>
      </p>
    </RequestDialog>
  );
}
