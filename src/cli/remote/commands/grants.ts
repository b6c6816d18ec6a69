import { Command } from "commander";
import { hasCode } from "../../../client/errors.ts";
import type { EchoClient, Grant } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { clip } from "../../../echo/text.ts";
import { CliError } from "../../errors.ts";
import { withLogApi } from "../connect.ts";
import { EXIT } from "../failures.ts";
import { type CommonOptions, logCommand, notEmpty } from "../options.ts";
import { type Column, note, plural, shortTime, table, writeLines } from "../terminal/output.ts";

type Options = CommonOptions & { user?: string };

const COLUMNS: Column<Grant>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "USER", cell: ({ user }) => clip(user ?? "-", 40) },
  { title: "CLIENT", cell: ({ client }) => clip(client, 40) },
  { title: "SCOPE", cell: ({ scope }) => scope },
  { title: "SIGNED IN", cell: ({ created_at }) => shortTime(created_at) },
];

const list = logCommand("list")
  .description("list the clients that have signed in, latest first")
  .option("--user <name>", "only this user's", notEmpty)
  .option("--json", 'print {"grants":[...]}')
  .action(({ url, user, json }: Options) =>
    withLogApi(url, async (echo) => {
      const grants = await echo.listGrants({ user });
      if (json) await writeLines([printable(JSON.stringify({ grants }))]);
      else if (grants.length > 0) await writeLines(table(COLUMNS, grants));
      else note(`No client${user ? " of that user" : ""} is signed in.`);
    }),
  );

const revoke = logCommand("revoke")
  .description("sign out one client, or all of a user's")
  .argument("[id]", "a grant's id")
  .option("--user <name>", "all of this user's, instead", notEmpty)
  .option("--json", 'print {"revoked":[ids]}')
  .action((id: string | undefined, options: Options) => {
    if ((id === undefined) === (options.user === undefined)) {
      throw new CliError("Give a grant's id or --user, and not both.");
    }
    return withLogApi(options.url, (echo) => signOut(echo, id, options));
  });

async function signOut(echo: EchoClient, given: string | undefined, { user, json }: Options) {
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
  if (json) await writeLines([printable(JSON.stringify({ revoked }))]);
  else note(`Signed out ${plural(revoked.length, "client")}.`);
}

export const grantsCommand = new Command("grants")
  .description("list and sign out the clients that have signed in through OAuth")
  .addCommand(list.showHelpAfterError("Try: echo-mcp grants --help"), { isDefault: true })
  .addCommand(revoke.showHelpAfterError("Try: echo-mcp grants revoke --help"));
