import { hasCode, isUnknownParameter } from "../../../client/errors.ts";
import type { EchoClient, Session } from "../../../client/index.ts";
import { LIMITS } from "../../../echo/limits.ts";
import { printable } from "../../../echo/printable.ts";
import { CliError, EXIT } from "../../errors.ts";
import { note, plural } from "../terminal/output.ts";
import { allSessions, incomplete } from "./all-sessions.ts";
import { offerUsers } from "./users.ts";

const MOST_SHOWN = 10;

/**
 * Asks about the session that a person's argument stands for: `latest`, a console link, an id, or
 * else a name. With a `user` it is that user's latest, or that user's session of the name.
 */
export async function withSession<T>(
  echo: EchoClient,
  given: string,
  user: string | undefined,
  ask: (id: string) => Promise<T>,
): Promise<T> {
  if (given === "latest") return ask(await latest(echo, user));
  const linked = /\/console\/sessions\/([^/?#]+)/.exec(given)?.[1];
  const id = linked ?? given;
  // A URL would drop these, and ask for some other route.
  if (/^\.{0,2}$/.test(id)) throw new CliError(`'${id}' is not a session id.`, EXIT.notFound);
  try {
    return await ask(id);
  } catch (error) {
    if (!hasCode(error, "NOT_FOUND") || linked || given.length > LIMITS.nameLength) throw error;
    const found = await named(echo, given, user);
    if (found.length > 1) throw ambiguous(given, found);
    if (!found[0]) throw error;
    return ask(found[0].id);
  }
}

async function latest(echo: EchoClient, user: string | undefined): Promise<string> {
  const { sessions, uncounted } = await echo.listSessions({ user, limit: 1 });
  if (uncounted) note(incomplete(uncounted));
  if (sessions[0]) return sessions[0].id;
  await offerUsers(echo, user);
  const whose = user === undefined ? "" : ` of ${printable(user)}`;
  throw new CliError(`${echo.url} has no sessions${whose} yet.`, EXIT.notFound);
}

async function named(echo: EchoClient, name: string, user: string | undefined) {
  const { sessions, uncounted } = await allSessions(echo, { name, user }).catch((error) => {
    if (!isUnknownParameter(error)) throw error;
    return allSessions(echo, { user });
  });
  if (uncounted > 0) note(incomplete(uncounted));
  return sessions.filter((session) => session.name === name);
}

function ambiguous(name: string, sessions: Session[]): CliError {
  const advice = sessions.every(({ user }) => user === sessions[0]?.user)
    ? "They have the same user, but names given over RPC are apart from those given over HTTP. Give an id:"
    : "Add --user, or give an id:";
  const lines = [
    `${plural(sessions.length, "session")} are named '${name}'. ${advice}`,
    ...sessions
      .slice(0, MOST_SHOWN)
      .map(({ id, user, transport }) => `  ${id}  ${user}  ${transport}`),
  ];
  return new CliError(lines.map(printable).join("\n"));
}
