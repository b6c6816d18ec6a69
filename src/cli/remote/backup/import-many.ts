import { hasCode } from "../../../client/errors.ts";
import type { EchoClient } from "../../../client/index.ts";
import { CliError, EXIT } from "../../errors.ts";
import type { Output } from "../command.ts";
import { isSessionFailing, reasonOf } from "../failures.ts";
import { inParallel } from "../sessions/in-parallel.ts";
import { note, plural, quoted, share, writeJson } from "../terminal/output.ts";
import { examine } from "./backup-file.ts";
import { type Backup, createdAt, readFolder, type Skipped } from "./backup-folder.ts";
import { importOne } from "./import-one.ts";

interface ImportChoices extends Output {
  user?: string;
  except_user?: string[];
  partial?: true;
}

/** Restores the logs in `dir`. One that cannot be restored does not hold up the others. */
export async function importMany(echo: EchoClient, dir: string, choices: ImportChoices) {
  const folder = await readFolder(dir);
  const backups = chosen(folder.backups, choices);
  if ((await echo.getMe()).role !== "operator") {
    throw new CliError(
      "Only an operator can import. Set ECHO_KEY to an operator's key.",
      EXIT.denied,
    );
  }
  const counts = { imported: 0, messages: 0, unchanged: 0 };
  const skipped: Skipped[] = [];
  const partial: { file: string; id: string; messages: number; reason: string }[] = [];
  const latest = new Map(backups.map((backup) => [backup.session.id, backup]));
  function skip(one: Skipped) {
    skipped.push(one);
    note(`Skipped ${one.file} (${one.why}). ${one.reason}`);
  }

  async function restore(backup: Backup, onHeld: (messages: number) => void) {
    const { file, path } = backup;
    const { id } = backup.session;
    const leave = (why: Skipped["why"], reason: string) => skip({ file, id, why, reason });
    const successor = latest.get(id) ?? backup;
    if (successor !== backup && createdAt(successor) > createdAt(backup)) {
      return leave("superseded", `A later log has taken its id: ${successor.file}.`);
    }
    const { session, damage } = await examine(backup);
    const sound = session.message_count;
    if (damage && (sound === 0 || !choices.partial)) {
      const hint = sound ? ` --partial would import ${plural(sound, "message")} of it.` : "";
      return leave("damaged", damage + hint);
    }
    try {
      const result = await importOne(echo, path, session, onHeld);
      if ("reason" in result) return leave(result.status, result.reason);
      counts[result.status]++;
      if (result.status === "imported") counts.messages += sound;
      if (!damage) return;
      partial.push({ file, id, messages: sound, reason: damage });
      note(`Took only the first ${plural(sound, "message")} of ${file}. ${damage}`);
    } catch (error) {
      if (hasCode(error, "INVALID_REQUEST") || hasCode(error, "LIMIT_EXCEEDED")) {
        leave(error.retryable ? "failed" : "damaged", error.message);
      } else if (isSessionFailing(error)) leave("failed", `${reasonOf(error)}.`);
      else throw error;
    }
  }

  folder.skipped.forEach(skip);
  const total = sum(backups.map(({ messages }) => messages));
  const held = new Map<Backup, number>();
  const describe = (done: number) =>
    `${share(sum(held.values()), total, "message")}  ${done} of ${plural(backups.length, "log")}`;
  await inParallel(backups, choices.progress, describe, async (backup) => {
    await restore(backup, (messages) => held.set(backup, messages));
    held.set(backup, backup.messages);
  });

  const left_out = folder.backups.length - backups.length;
  if (choices.json) await writeJson({ dir, ...counts, left_out, partial, skipped });
  else {
    const others = Object.entries({
      "already there": counts.unchanged,
      "left out": left_out,
      skipped: skipped.length,
    }).flatMap(([what, count]) => (count ? `, ${count.toLocaleString("en")} ${what}` : []));
    const news = `${plural(counts.imported, "log")} with ${plural(counts.messages, "message")}`;
    note(`Imported ${news}${others.join("")}.`);
  }
  requireSuccess(skipped);
}

const sum = (counts: Iterable<number>) => [...counts].reduce((all, count) => all + count, 0);

function chosen(backups: Backup[], { user, except_user = [] }: ImportChoices): Backup[] {
  const users = new Set(backups.map(({ session }) => session.user));
  // A misspelt name would bring back the very user who was to be left out.
  const unknown = [user ?? [], except_user].flat().find((name) => !users.has(name));
  if (unknown !== undefined) {
    throw new CliError(
      `The folder has no log of the user ${quoted(unknown)}, so nothing was imported. Check the spelling, or leave the option out.`,
    );
  }
  return backups.filter(
    ({ session }) => session.user === (user ?? session.user) && !except_user.includes(session.user),
  );
}

/** A folder that has been kept up for long always has expired and superseded logs. */
function requireSuccess(skipped: Skipped[]): void {
  const count = (...whys: Skipped["why"][]) =>
    skipped.filter(({ why }) => whys.includes(why)).length;
  const [failed, refused] = [count("failed"), count("conflict", "damaged", "unread")];
  if (failed)
    throw new CliError(`${plural(failed, "log")} failed. Run it again.`, EXIT.unavailable);
  if (refused) throw new CliError(`${plural(refused, "log")} could not be imported.`);
}
