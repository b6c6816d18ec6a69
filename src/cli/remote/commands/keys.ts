import { Command, Option } from "commander";
import type { AccessKey, EchoClient, Role } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { clip } from "../../../echo/text.ts";
import { ROLES } from "../../../platform/settings.ts";
import { CliError } from "../../errors.ts";
import { DEV_VARS, localSettings, newKeys, saveKeys } from "../../serve/local-settings.ts";
import { withLogApi } from "../connect.ts";
import { EXIT } from "../failures.ts";
import { type CommonOptions, laterTime, logCommand } from "../options.ts";
import { type Column, note, plural, shortTime, table, writeLines } from "../terminal/output.ts";

const quoted = (name: string) => `'${printable(name)}'`;

function expiryOf({ expires_at }: AccessKey): string {
  if (expires_at === null) return "never";
  return shortTime(expires_at) + (Date.parse(expires_at) <= Date.now() ? " (expired)" : "");
}

const COLUMNS: Column<AccessKey>[] = [
  { title: "ID", cell: ({ id }) => id },
  { title: "NAME", cell: ({ name }) => clip(name, 40) },
  { title: "ROLE", cell: ({ role }) => role },
  { title: "CREATED", cell: ({ created_at }) => (created_at ? shortTime(created_at) : "-") },
  { title: "BY", cell: ({ created_by }) => clip(created_by ?? "(ECHO_KEYS)", 40) },
  { title: "EXPIRES", cell: expiryOf },
];

const add = logCommand("add")
  .description("make a key on a running server, and print its secret")
  .argument("<name>", "the user that its messages are logged under")
  .addOption(new Option("--role <role>", "what it may do").choices(ROLES).default("agent"))
  .option("--expires <time>", "when it stops working: in 90d or 12h, or a date or time", laterTime)
  .option("--json", "print the whole key, with its secret")
  .action((name: string, options: CommonOptions & { role: Role; expires?: string }) =>
    withLogApi(options.url, async (echo) => {
      const key = await echo.createKey({ name, role: options.role, expires_at: options.expires });
      note(
        `Made the ${key.role} key ${key.id} for ${quoted(name)}. Expires: ${expiryOf(key)}. Its secret is shown only now.`,
      );
      if (key.inherited_sessions > 0) {
        console.error(
          `This key inherits the ${plural(key.inherited_sessions, "session")} that ${quoted(name)} has already. If it is for someone else, revoke it and choose another name.`,
        );
      }
      await writeLines([options.json ? printable(JSON.stringify(key)) : key.secret]);
    }),
  );

const list = logCommand("list")
  .description("list a running server's keys")
  .option("--json", 'print {"keys":[...]}')
  .action(({ url, json }: CommonOptions) =>
    withLogApi(url, async (echo) => {
      const keys = await echo.listKeys();
      if (json) await writeLines([printable(JSON.stringify({ keys }))]);
      else if (keys.length > 0) await writeLines(table(COLUMNS, keys));
      else note("There are no keys.");
    }),
  );

const revoke = logCommand("revoke")
  .description("revoke a key, with every token and cookie that came from it")
  .argument("<key>", "a key's id, or its name")
  .option("--all", "revoke every key of that name")
  .option("--json", 'print {"revoked":[ids]}')
  .action((given: string, options: CommonOptions & { all?: true }) =>
    withLogApi(options.url, (echo) => revokeKeys(echo, given, options)),
  );

async function revokeKeys(echo: EchoClient, given: string, options: { all?: true; json?: true }) {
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
  if (options.json) await writeLines([JSON.stringify({ revoked: revoked.map(({ id }) => id) })]);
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
    console.log(local ? (localSettings().ECHO_KEYS ?? saveKeys(newKeys())) : newKeys());
  });

for (const command of [add, list, revoke]) {
  keysCommand.addCommand(command.showHelpAfterError(`Try: echo-mcp keys ${command.name()} --help`));
}
