import type { EchoClient, Session, SessionDetail } from "../../client/index.ts";
import { unlessGone } from "../data/errors.ts";

/** The wait before a session that had no news is asked again. It doubles, up to the longest. */
const FIRST_WAIT_MS = 2000;
const LONGEST_WAIT_MS = 62_000;

const NEWS = [
  ...([
    "id",
    "created_at",
    "last_message_at",
    "ended_at",
    "message_count",
    "rejection_count",
  ] as const),
  ...(["state", "silent_at", "reopened_at", "labels"] as const),
];

const newsOf = (session: Session) => JSON.stringify(NEWS.map((field) => session[field]));

const progressOf = (session: SessionDetail) => newsOf(session) + JSON.stringify(session.webhook);

/** The directory hears only that a delivery fails, and nothing of how far it has come. */
const isDelivering = ({ webhook, message_count }: SessionDetail) =>
  webhook && (webhook.last_error !== null || webhook.delivered_seq < message_count);

/**
 * Polls for a session's details, since the tail tells nothing of rejections. Asking the session
 * would keep its object awake, so that waits until the directory has news. It gives null while there
 * is no such session, since a job that runs again has the same id.
 */
export function watchSession(echo: EchoClient, id: string) {
  let known: SessionDetail | undefined;
  let quietAnswers = 0;
  let notBefore = 0;

  async function isListedUnchanged(session: Session, signal: AbortSignal) {
    // The list cannot be filtered by id, but an unchanged session is still at its instant.
    const since = new Date(session.last_activity_at);
    const until = new Date(since.getTime() + 1);
    const { sessions } = await echo.listSessions({ user: session.user, since, until, signal });
    return sessions.some((listed) => !listed.undelivered && newsOf(listed) === newsOf(session));
  }

  return {
    async poll(signal: AbortSignal): Promise<SessionDetail | null> {
      if (known && !isDelivering(known) && (await isListedUnchanged(known, signal))) {
        [quietAnswers, notBefore] = [0, 0];
        return known;
      }
      // The directory can lag for minutes after a crash, and never lists an unused connection.
      if (known && Date.now() < notBefore) return known;
      const session = await echo.getSession(id, { signal }).catch(unlessGone);
      if (!session) {
        known = undefined;
        return null;
      }
      quietAnswers = known && progressOf(known) === progressOf(session) ? quietAnswers + 1 : 0;
      const wait = Math.min(FIRST_WAIT_MS * 2 ** quietAnswers, LONGEST_WAIT_MS);
      notBefore = quietAnswers > 0 ? Date.now() + wait : 0;
      known = session;
      return session;
    },
    knows: (session: Session) => known !== undefined && newsOf(known) === newsOf(session),
    /** Makes the next poll ask the session itself. */
    forget() {
      known = undefined;
    },
  };
}
