import { Command } from "commander";
import type { AccessKey, EchoClient, Role } from "../../../client/index.ts";
import { ROLES } from "../../../contract/roles.ts";
import { DEV_VARS, localVars, newKeys, saveNewKeys } from "../../dev-vars.ts";
import { CliError, EXIT } from "../../errors.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { laterTime } from "../filters.ts";
import { note, plural, quoted, writeJson, writeLines } from "../terminal/output.ts";
import { type Column, shortTime, table } from "../terminal/table.ts";

function expiryOf({ expires_at }: AccessKey): string {
  if (expires_at === null) return "never";
  return shortTime(expires_at) + (Date.parse(expires_at) <= Date.now() ? " (expired)" : "");
}

const COLUMNS: Column<AccessKey>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "NAME", cell: ({ name }) => name, most: 40 },
  { title: "ROLE", cell: ({ role }) => role },
  { title: "CREATED", cell: ({ created_at }) => shortTime(created_at) },
  { title: "BY", cell: ({ created_by }) => created_by ?? "(ECHO_KEYS)", most: 40 },
  { title: "EXPIRES", cell: expiryOf },
];

const add = new RemoteCommand("add", "make a key on a running server, and print its secret")
  .argument("<name>", "the user that its messages are logged under")
  .addOption(new Parameter("--role <role>", "what it may do").choices(ROLES).default("agent"))
  .option("--expires <time>", "when it stops working: in 90d or 12h, or a date or time", laterTime)
  .option("--json", "print the whole key, with its secret")
  .calls(async (echo, name: string, options: Output & { role: Role; expires?: string }) => {
    const key = await echo.createKey({ name, role: options.role, expires_at: options.expires });
    note(
      `Made the ${key.role} key ${key.id} for ${quoted(name)}. Expires: ${expiryOf(key)}. Its secret is shown only now.`,
    );
    if (key.inherited_sessions > 0) {
      console.error(
        `This key inherits the ${plural(key.inherited_sessions, "session")} that ${quoted(name)} has already. If it is for someone else, revoke it and choose another name.`,
      );
    }
    await (options.json ? writeJson(key) : writeLines([key.secret]));
  });

const list = new RemoteCommand("list", "list a running server's keys")
  .option("--json", 'print {"keys":[...]}')
  .calls(async (echo, { json }: Output) => {
    const keys = await echo.listKeys();
    if (json) await writeJson({ keys });
    else if (keys.length > 0) await writeLines(table(COLUMNS, keys));
    else note("There are no keys.");
  });

const revoke = new RemoteCommand(
  "revoke",
  "revoke a key, with every token and cookie that came from it",
)
  .argument("<key>", "a key's id, or its name")
  .option("--all", "revoke every key of that name")
  .option("--json", 'print {"revoked":[ids]}')
  .calls(revokeKeys);

async function revokeKeys(echo: EchoClient, given: string, options: Output & { all?: true }) {
  const keys = await echo.listKeys();
  const byId = keys.filter(({ id }) => id === given);
  const meant = byId.length > 0 ? byId : keys.filter(({ name }) => name === given);
  if (meant.length === 0) {
    const why = `There is no key ${quoted(given)}. 'echo-mcp keys list' lists them.`;
    throw new CliError(why, EXIT.notFound);
  }
  if (meant.length > 1 && !options.all) {
    const advice = `${quoted(given)} has ${meant.length} keys. Give one's id, or add --all.`;
    throw new CliError([advice, ...table(COLUMNS, meant)].join("\n"));
  }
  const revoked = meant.filter(({ fixed }) => !fixed);
  for (const { id, name, role } of revoked) {
    await echo.revokeKey(id);
    note(`Revoked the ${role} key ${id} of ${quoted(name)}.`);
  }
  if (options.json) await writeJson({ revoked: revoked.map(({ id }) => id) });
  const fixed = meant.find((key) => key.fixed);
  if (fixed) {
    throw new CliError(
      `A key of ${quoted(fixed.name)} is in the setting ECHO_KEYS, and still works. To revoke it, take it out there.`,
    );
  }
}

export const keysCommand = new Command("keys")
  .summary("add, list and revoke access keys; alone, print a value for ECHO_KEYS")
  .description("print a value for ECHO_KEYS: one new agent key and one new operator key")
  .option(
    "--local",
    `print the local keys instead, first saving new ones in ${DEV_VARS} if need be`,
  )
  .action(({ local }: { local?: true }) => {
    console.log(local ? localVars().ECHO_KEYS || saveNewKeys() : newKeys());
  })
  .addCommand(add)
  .addCommand(list)
  .addCommand(revoke);
