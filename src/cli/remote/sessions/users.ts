import type { EchoClient } from "../../../client/index.ts";
import { note, quoted } from "../terminal/output.ts";

const MOST_SHOWN = 10;

/**
 * For a command that has found nothing of `user`: names those who have logs, if that user has none.
 * Tells whether one of them is the same name in another spelling.
 */
export async function offerUsers(echo: EchoClient, user: string | undefined): Promise<boolean> {
  if (user === undefined) return false;
  // It is only a hint, and an older server cannot give it.
  const users = await echo.listUsers().catch((): string[] => []);
  if (users.length === 0 || users.includes(user)) return false;
  const plain = (name: string) => name.toLowerCase().replace(/^key:/, "");
  const meant = users.filter((name) => plain(name) === plain(user));
  const shown = (meant.length > 0 ? meant : users.slice(0, MOST_SHOWN)).map(quoted).join(", ");
  note(`No log is listed under ${quoted(user)}. Those with logs include ${shown}.`);
  return meant.length > 0;
}
