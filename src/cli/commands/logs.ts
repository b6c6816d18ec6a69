import { styleText } from "node:util";
import { Option } from "commander";
import type { Rejection, SessionDetail } from "../../api/shapes.ts";
import { printable } from "../../echo/printable.ts";
import { follow } from "../log-client/follow.ts";
import { LogApi, sessionPath } from "../log-client/log-api.ts";
import { type Entry, type Filter, lastOf, matches, pages } from "../log-client/messages.ts";
import {
  type CommonOptions,
  logCommand,
  SESSION_ARGUMENT,
  time,
  wholeNumber,
} from "../log-client/options.ts";
import { note, plural, writeLines } from "../log-client/output.ts";

interface Options extends CommonOptions {
  follow?: true;
  after?: number;
  last?: number;
  schema?: string;
  search?: string;
  since?: string;
  until?: string;
  rejections?: true;
}

export const logsCommand = logCommand("logs")
  .description("print a session's messages, or why its echoes were refused")
  .argument("<id>", SESSION_ARGUMENT)
  .addOption(new Option("-f, --follow", "keep printing new messages").conflicts("until"))
  .option("-n, --last <count>", "only the last few", wholeNumber(0))
  .option("--after <seq>", "only those after this seq", wholeNumber(0))
  .option("--schema <id>", "only this schema's")
  .option("--search <text>", "only payloads that contain this exact text")
  .option("--since <time>", "at or after a time, a date or an age such as 15m", time)
  .option("--until <time>", "before it", time)
  .addOption(
    new Option("--rejections", "print refused echoes instead, oldest first").conflicts([
      "follow",
      "after",
      "schema",
      "search",
      "since",
      "until",
    ]),
  )
  .option("--json", "print one JSON object a line")
  .action(async (given: string, options: Options) => {
    const api = new LogApi(options.url);
    const print = options.rejections ? printRejections : printMessages;
    await print(api, await api.sessionId(given), options);
  });

async function printMessages(api: LogApi, id: string, options: Options) {
  const { json, last, since, until } = options;
  const filter: Filter = { schema_id: options.schema, q: options.search, since, until };
  const session = await api.json<SessionDetail>(sessionPath(id));
  const format = json ? (entry: Entry) => printable(entry.text) : lineFormat(session);

  let range = { after: options.after ?? 0, before: session.message_count + 1 };
  if (last !== undefined) range = await lastOf(api, id, filter, range, last);

  if (options.follow) {
    // The tail carries the backlog too, so that a break at any point is resumed.
    for await (const entries of follow(api, session, range.after)) {
      await writeLines(entries.filter((entry) => matches(entry, filter)).map(format));
    }
    return;
  }
  let printed = 0;
  for await (const entries of pages(api, id, filter, range)) {
    await writeLines(entries.map(format));
    printed += entries.length;
  }
  if (json) return;
  if (printed === 0) note(session.message_count ? "No message matches." : "No messages yet.");
  if (session.rejection_count > 0) {
    note(
      `This session also has ${plural(session.rejection_count, "rejection")}: see --rejections.`,
    );
  }
}

function lineFormat({ message_count, counts }: SessionDetail) {
  const seqWidth = Math.max(String(message_count).length, 3);
  let schemaWidth = Math.max(0, ...Object.keys(counts).map((schemaId) => schemaId.length));
  return ({ seq, time, schema_id, confirmed, payload }: Entry) => {
    schemaWidth = Math.max(schemaWidth, schema_id.length);
    return [
      styleText("dim", `${String(seq).padStart(seqWidth)}  ${time}`),
      styleText("cyan", printable(schema_id).padEnd(schemaWidth)),
      printable(payload) + (confirmed ? styleText("green", "  (confirmed)") : ""),
    ].join("  ");
  };
}

async function printRejections(api: LogApi, id: string, { json, last }: Options) {
  const { rejections } = await api.json<{ rejections: Rejection[] }>(
    `${sessionPath(id)}/rejections`,
  );
  const shown = rejections.slice(0, last).reverse();
  if (json) return writeLines(shown.map((rejection) => printable(JSON.stringify(rejection))));
  if (rejections.length === 0) return note("No echo has been refused in this session.");
  await writeLines(shown.flatMap(describe));
}

const describe = ({ time, schema_id, error, excerpt }: Rejection): string[] => [
  `${styleText("dim", time)}  ${styleText("red", printable(error.code))}  ${printable(schema_id ?? "-")}`,
  `  ${printable(error.message)}`,
  ...(error.details ?? []).map(
    ({ path, message }) =>
      `  ${styleText("bold", printable(path || "(root)"))}: ${printable(message)}`,
  ),
  ...(excerpt === null ? [] : [styleText("dim", `  payload: ${printable(excerpt)}`)]),
];
