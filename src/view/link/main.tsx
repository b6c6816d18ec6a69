import { render } from "preact";
import { useEffect } from "preact/hooks";
import { Following, useLiveLog } from "../../ui/log/live-log-view.tsx";
import { Notice } from "../../ui/log/log-view.tsx";
import { Moment } from "../../ui/message/times.tsx";
import { taskName } from "../../ui/message/words.ts";
import { LOOKS } from "../../ui/state.tsx";

// The page at /watch/ID#TOKEN.

const NOTICES = {
  live: ["Loading…"],
  reconnecting: ["The server cannot be reached", "This page keeps trying."],
  incomplete: ["This link is incomplete", "Copy all of it, with the part after the # sign."],
  refused: [
    "This link no longer works",
    "It was stopped, it has expired, or a part of it is missing. Ask its sender for a new one.",
  ],
  gone: ["This job's log is gone", "It has expired or was erased."],
  broken: ["This job cannot be shown", "The server gave an unexpected answer. Try reloading."],
};

function useTitle(title: string): void {
  useEffect(() => {
    document.title = title;
  }, [title]);
}

function Blank({ why }: { why: keyof typeof NOTICES }) {
  const [title = "", advice] = NOTICES[why];
  useTitle(title);
  return <Notice title={title}>{advice}</Notice>;
}

function Heading({ name, state }: { name: string; state?: string }) {
  useTitle(state ? `${state} · ${name}` : name);
  return <h1>{name}</h1>;
}

function Watch({ id, token }: { id: string; token: string }) {
  const live = useLiveLog({ url: location.origin, token }, id);
  const { session, connection, log } = live;
  if (!log.facts || !session) return <Blank why={connection} />;
  const { state, name } = log.facts;
  const { reopened_at, created_at, last_message_at } = session;
  const word = connection === "reconnecting" ? "Reconnecting" : state && LOOKS[state][0];
  const about = (
    <p class="times across wrap muted small">
      <span>
        Started <Moment iso={reopened_at ?? created_at} whole />
      </span>
      {last_message_at && log.current.last > log.current.after && (
        <span>
          Last message <Moment iso={last_message_at} whole />
        </span>
      )}
    </p>
  );
  return (
    <Following live={live} heading={<Heading name={taskName(name)} state={word} />} about={about} />
  );
}

const [, , id = ""] = location.pathname.split("/");
const token = location.hash.slice(1);
// Without a token, a request would fall back on the console's cookie.
const page = /^read\.[\w.-]+$/.test(token) ? (
  <Watch id={id} token={token} />
) : (
  <Blank why="incomplete" />
);
render(page, document.body.appendChild(document.createElement("main")));
// Another link to the same log differs only in its fragment, so the browser loads nothing.
addEventListener("hashchange", () => location.reload());
