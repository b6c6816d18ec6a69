import { useMemo, useState } from "preact/hooks";
import { utf8Length } from "../../echo/text.ts";
import { bytes } from "../../ui/format.ts";
import { JsonView } from "../../ui/json/json-view.tsx";
import { PayloadView } from "../../ui/message/payload-view.tsx";
import { guides } from "../data/catalog.ts";
import { useResource } from "../data/use-resource.ts";
import { OpenInInspector } from "../inspector/drafts.tsx";
import { Button } from "../parts/controls.tsx";
import { CopyButton } from "../parts/copy-button.tsx";
import { Caveat, Pending } from "../parts/notices.tsx";
import { SchemaName } from "../parts/schema-name.tsx";
import { NO_TIME_FILTER } from "../parts/time-filter.tsx";
import { messageHref, setParams } from "../router.tsx";
import type { Row } from "./row.ts";
import type { LiveLog } from "./use-live-log.ts";

const CHOICE = "message-as";

export const NO_FILTER = { q: "", schema_id: "", ...NO_TIME_FILTER };

interface Props {
  id: string;
  seq: number;
  /** The feed's copy of the message, if it has one. */
  row?: Row;
  log: LiveLog;
  onClose?(): void;
}

export function MessagePane({ id, seq, row, log, onClose }: Props) {
  // Once held, the message stays when the feed scrolls on and drops its row.
  const held = useMemo(
    () => (row?.payload_text ? { ...row, payload_text: row.payload_text } : undefined),
    [seq],
  );
  const fetched = useResource(`${seq} ${seq <= log.feed.head}`, async (signal) => {
    if (held) return held;
    const [found] = (await log.getPage({ after: seq - 1, limit: 1 }, signal)).messages;
    if (found?.seq !== seq) throw new Error(`This session has no message ${seq}.`);
    return found;
  });
  const message = held ?? fetched.data;
  // A search highlights its matches in the JSON.
  const isSearched = Boolean(log.feed.filter.q);
  const [wantsJson, setWantsJson] = useState(localStorage.getItem(CHOICE) === "json");
  function toggle() {
    localStorage.setItem(CHOICE, wantsJson ? "drawing" : "json");
    setWantsJson(!wantsJson);
  }
  const size = useMemo(() => utf8Length(message?.payload_text ?? ""), [message]);

  return (
    <section
      class={onClose ? "pane" : "pane wide-only"}
      aria-label="Message"
      onKeyDown={(event) => event.key === "Escape" && onClose?.()}
    >
      <header>
        <h2>Message {seq}</h2>
        {message?.confirmed && <span class="badge good">Confirmed</span>}
        <div class="actions">
          {message && (
            <>
              {!isSearched && (
                <Button
                  class="quiet"
                  title="Show the payload exactly as it was sent"
                  aria-pressed={wantsJson}
                  onClick={toggle}
                >
                  JSON
                </Button>
              )}
              <CopyButton label="Copy the payload" text={message.payload_text}>
                Copy
              </CopyButton>
              <CopyButton
                label="Copy a link to this message"
                icon="link"
                text={location.origin + messageHref(id, seq, message.time)}
              >
                Link
              </CopyButton>
              <OpenInInspector schemaId={message.schema_id} payload={message.payload_text} />
            </>
          )}
          {onClose && (
            <Button icon="close" class="quiet" aria-label="Close the message" onClick={onClose} />
          )}
        </div>
      </header>
      {message ? (
        <>
          <p class="about across wrap muted ruled">
            <SchemaName id={message.schema_id} colour={log.colourOf(message.schema_id)} />
            <time dateTime={message.time}>{message.time}</time>
            <span>{bytes(size)}</span>
            {log.feed.isFiltered && (
              <Button
                class="more"
                onClick={() => setParams(NO_FILTER, messageHref(id, seq, message.time))}
              >
                Show in context
              </Button>
            )}
          </p>
          {onClose && location.hash && location.hash !== `#${message.time}` && (
            <Caveat>
              This link was made for another message {seq}. Its log has since been erased or
              replaced.
            </Caveat>
          )}
          {wantsJson || isSearched ? (
            <JsonView key={seq} text={message.payload_text} search={log.feed.filter} />
          ) : (
            <PayloadView key={seq} message={message} guides={guides} />
          )}
        </>
      ) : (
        <Pending error={fetched.error} />
      )}
    </section>
  );
}
