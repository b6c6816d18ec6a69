import type { EchoClient, Fault, FaultQuery, Faults } from "../../../client/index.ts";
import { type Output, RemoteCommand } from "../command.ts";
import { labelFilter, time } from "../filters.ts";
import { notEmpty, wholeNumber } from "../options.ts";
import { offerUsers } from "../sessions/users.ts";
import { note, plural, writeJson, writeLines } from "../terminal/output.ts";
import { type Column, shortTime, table } from "../terminal/table.ts";

type Options = Output & FaultQuery & { limit: number };

const SCHEMAS: Column<Faults["schemas"][number]>[] = [
  { title: "SCHEMA", cell: ({ schema_id }) => schema_id, most: 40 },
  { title: "ACCEPTED", cell: ({ accepted }) => accepted },
  { title: "REFUSED", cell: ({ refused }) => refused },
  {
    title: "RATE",
    cell: ({ accepted, refused }) => `${((100 * refused) / (accepted + refused || 1)).toFixed(1)}%`,
    right: true,
  },
];

const FAULTS: Column<Fault>[] = [
  { title: "COUNT", cell: ({ count }) => count },
  { title: "SCHEMA", cell: ({ schema_id }) => schema_id, most: 40 },
  { title: "PATH", cell: ({ path }) => (path === "" ? "(root)" : path), most: 50 },
  { title: "CODE", cell: ({ code }) => code },
  { title: "SESSIONS", cell: ({ sessions }) => sessions },
  { title: "CLIENTS", cell: ({ clients }) => clients.join(", ") || null, most: 50 },
  { title: "LAST SEEN", cell: ({ last_seen }) => shortTime(last_seen) },
  { title: "EXAMPLE", cell: ({ example_session }) => example_session },
];

export const faultsCommand = new RemoteCommand(
  "faults",
  "show what echoes are refused for, across sessions",
)
  .option("--schema <id>", "only this schema's", notEmpty)
  .option("--user <name>", "only this user's", notEmpty)
  .addOption(labelFilter())
  .option("--since <time>", "in sessions last active at or after a time, a date or an age", time)
  .option("--until <time>", "in sessions last active before it; a session counts whole", time)
  .option("--limit <count>", "how many problems the table shows", wholeNumber(1), 20)
  .option("--json", 'print {"faults":[...],"schemas":[...],...}')
  .calls(showFaults);

async function showFaults(echo: EchoClient, { json, limit, ...filter }: Options) {
  const report = await echo.getFaults(filter);
  if (report.schemas.length === 0) await offerUsers(echo, filter.user);
  if (json) return writeJson(report);
  const { faults, schemas, truncated, uncounted } = report;
  const tables = [
    ...(schemas.length > 0 ? [table(SCHEMAS, schemas)] : []),
    ...(faults.length > 0 ? [table(FAULTS, faults.slice(0, limit))] : []),
  ];
  await writeLines(tables.flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines)));
  if (faults.length === 0) note("No echo has been refused.");
  else note("'echo-mcp logs EXAMPLE --rejections' shows what was sent.");
  if (faults.length > limit) note("There are rarer problems. Raise --limit, or filter them.");
  else if (truncated) note("The server left out rarer problems. Filter them to see more.");
  if (uncounted > 0) note(`The counts of ${plural(uncounted, "session")} are not in yet.`);
}
