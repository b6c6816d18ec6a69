import { Command } from "commander";
import { hasCode } from "../../../client/errors.ts";
import type { EchoClient, Grant } from "../../../client/index.ts";
import { CliError, EXIT } from "../../errors.ts";
import { type Output, RemoteCommand } from "../command.ts";
import { notEmpty } from "../options.ts";
import { note, plural, writeJson, writeLines } from "../terminal/output.ts";
import { type Column, shortTime, table } from "../terminal/table.ts";

type Options = Output & { user?: string };

const COLUMNS: Column<Grant>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "USER", cell: ({ user }) => user, most: 40 },
  { title: "CLIENT", cell: ({ client }) => client, most: 40 },
  { title: "SCOPE", cell: ({ scope }) => scope },
  { title: "SIGNED IN", cell: ({ created_at }) => shortTime(created_at) },
];

const list = new RemoteCommand("list", "list the clients that have signed in, latest first")
  .option("--user <name>", "only this user's", notEmpty)
  .option("--json", 'print {"grants":[...]}')
  .calls(async (echo, { user, json }: Options) => {
    const grants = await echo.listGrants({ user });
    if (json) await writeJson({ grants });
    else if (grants.length > 0) await writeLines(table(COLUMNS, grants));
    else note(`No client${user ? " of that user" : ""} is signed in.`);
  });

const revoke = new RemoteCommand("revoke", "sign out one client, or all of a user's")
  .argument("[id]", "a grant's id")
  .option("--user <name>", "all of this user's, instead", notEmpty)
  .option("--json", 'print {"revoked":[ids]}')
  .calls(signOut);

async function signOut(echo: EchoClient, given: string | undefined, { user, json }: Options) {
  if ((given === undefined) === (user === undefined)) {
    throw new CliError("Give a grant's id or --user, and not both.");
  }
  const ids = given === undefined ? (await echo.listGrants({ user })).map(({ id }) => id) : [given];
  const revoked: string[] = [];
  for (const id of ids) {
    try {
      await echo.revokeGrant(id);
      revoked.push(id);
    } catch (error) {
      // One that has ended since it was listed must not spare the rest.
      if (!hasCode(error, "NOT_FOUND") || error.message.includes("no such route")) throw error;
    }
  }
  if (revoked.length === 0) {
    const what = given === undefined ? "That user has no grant" : "There is no such grant";
    throw new CliError(`${what}. 'echo-mcp grants' lists them.`, EXIT.notFound);
  }
  if (json) await writeJson({ revoked });
  else note(`Signed out ${plural(revoked.length, "client")}.`);
}

export const grantsCommand = new Command("grants")
  .description("list and sign out the clients that have signed in through OAuth")
  .addCommand(list, { isDefault: true })
  .addCommand(revoke);
