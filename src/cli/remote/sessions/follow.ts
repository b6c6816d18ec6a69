import { hasCode } from "../../../client/errors.ts";
import type { Connection, EchoClient, FollowOptions, Session } from "../../../client/index.ts";
import { CliError, EXIT } from "../../errors.ts";
import { note } from "../terminal/output.ts";

/** A subscription that tells the person what becomes of its connection. */
export async function* follow(
  echo: EchoClient,
  { id, created_at }: Session,
  options: FollowOptions,
) {
  let isLost = false;
  function onConnection(connection: Connection) {
    if (connection.state === "live" && isLost) note("Reconnected.");
    if (connection.state === "reconnecting" && !isLost) {
      note(`Lost ${echo.url}. Trying again, to resume after seq ${connection.after}.`);
    }
    isLost = connection.state === "reconnecting";
  }
  try {
    yield* echo.subscribeBatches(id, { ...options, created_at, onConnection });
  } catch (error) {
    if (!hasCode(error, "ERASED")) throw error;
    // A named session that is deleted comes back under the same id, and counts from 1 again.
    const what =
      (await echo.getSession(id)).created_at === created_at
        ? "The log no longer has what was read from it, as after a restore."
        : "The session was deleted, and a new one has its id.";
    throw new CliError(what, EXIT.notFound);
  }
}
