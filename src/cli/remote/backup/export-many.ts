import { sleep } from "../../../client/backoff.ts";
import { erased as erasure, hasCode } from "../../../client/errors.ts";
import type { EchoClient, LogExport, Session, SessionQuery } from "../../../client/index.ts";
import { isSessionFailing, reasonOf } from "../failures.ts";
import { allSessions, FRESH_MS, requireWhole } from "../sessions/all-sessions.ts";
import { inParallel } from "../sessions/in-parallel.ts";
import { offerUsers } from "../sessions/users.ts";
import { mebibytes, note, plural, share, writeJson } from "../terminal/output.ts";
import { claim } from "./claim.ts";
import type { ExportChoices } from "./export-one.ts";
import { writing } from "./save.ts";
import { SavedLog } from "./saved-log.ts";

/** Brings `dir` up to date with every session that matches. It never removes a file. */
export async function exportMany(
  echo: EchoClient,
  dir: string,
  filter: SessionQuery,
  { format, bom, progress, json }: ExportChoices,
): Promise<void> {
  await writing(dir, () => claim(dir));
  // So that the list has a session that began just before this run.
  await sleep(FRESH_MS);
  const { sessions, uncounted } = await allSessions(echo, filter);
  if (sessions.length === 0) await offerUsers(echo, filter.user);
  const added = { updated: 0, messages: 0, bytes: 0 };
  const erased: string[] = [];
  const failed: string[] = [];
  const replaced: { id: string; kept_as: string }[] = [];

  /** What `saved` lacks. If the log does not go on from the file's last message, that is all of it. */
  async function rest({ id, created_at }: Session, saved: SavedLog): Promise<LogExport> {
    const after = saved.sound.messages;
    const after_time = await saved.lastTime();
    if (after_time) {
      try {
        return await echo.exportLog(id, { format, created_at, after, after_time });
      } catch (error) {
        if (!hasCode(error, "ERASED")) throw error;
      }
    }
    // This throws if the log is gone, and then the file stays as it is.
    const whole = await echo.exportLog(id, { format, bom, created_at });
    if (after > 0) {
      const kept_as = await saved.setAside();
      replaced.push({ id, kept_as });
      note(
        `${id} is not the log that was saved, as after a restore. It is fetched afresh, and the old file is kept as ${kept_as}.`,
      );
    }
    return whole;
  }

  /** The list can be behind, after a crash for minutes. The session itself never is. */
  async function current({ id, created_at }: Session) {
    const details = await echo.getSession(id).catch((error) => {
      if (!hasCode(error, "NOT_FOUND")) throw error;
    });
    if (details?.created_at !== created_at) throw erasure();
    const { counts, log_bytes, expires_at, webhook, outcome_seq, ...session } = details;
    return session;
  }

  async function update(listed: Session) {
    const { id } = listed;
    try {
      const session = await current(listed);
      const saved = await new SavedLog(dir, session, format).load();
      if (saved.isCurrent) return;
      const log = await rest(session, saved);
      await saved.append(log, ({ messages, bytes }) => {
        added.messages += messages;
        added.bytes += bytes;
      });
      if (log.total > 0) added.updated++;
    } catch (error) {
      if (hasCode(error, "ERASED")) erased.push(id);
      else if (isSessionFailing(error)) failed.push(id);
      else throw error;
      note(`${id} was not saved whole: ${reasonOf(error)}.`);
    }
  }

  const describe = (done: number) =>
    `${share(done, sessions.length, "session")}  ${plural(added.messages, "new message")}  ${mebibytes(added.bytes)}`;
  await inParallel(sessions, progress, describe, (session) => writing(dir, () => update(session)));

  const counts = { sessions: sessions.length, ...added };
  if (json) await writeJson({ dir, format, ...counts, erased, failed, replaced, uncounted });
  else if (sessions.length === 0) note("No session matches.");
  else {
    const news = `${plural(added.messages, "new message")} from ${added.updated.toLocaleString("en")}`;
    note(`Exported ${news} of ${plural(sessions.length, "session")} to ${dir}.`);
  }
  requireWhole(failed, uncounted);
}
