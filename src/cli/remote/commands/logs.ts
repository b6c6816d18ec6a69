import { styleText } from "node:util";
import type { EchoClient, Message, Rejection, SessionDetail } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { type Output, Parameter, RemoteCommand } from "../command.ts";
import { time } from "../filters.ts";
import { notEmpty, SESSION_ARGUMENT, wholeNumber } from "../options.ts";
import { withSession } from "../sessions/find-session.ts";
import { follow } from "../sessions/follow.ts";
import { type Filter, jsonLine, lastOf, matching, PAGE } from "../sessions/messages.ts";
import { note, plural, writeJson, writeLines } from "../terminal/output.ts";

interface Options extends Output, Filter {
  user?: string;
  follow?: true;
  to_end?: true;
  after?: number;
  last?: number;
  rejections?: true;
}

export const logsCommand = new RemoteCommand(
  "logs",
  "print a session's messages, or why its echoes were refused",
)
  .argument("<id>", SESSION_ARGUMENT)
  .option("--user <name>", "whose session of that name", notEmpty)
  .addOption(new Parameter("-f, --follow", "keep printing new messages").conflicts("until"))
  .addOption(
    new Parameter("--to-end", "follow, and exit when the session has ended")
      .conflicts("until")
      .implies({ follow: true }),
  )
  .option("-n, --last <count>", "only the last few", wholeNumber(0))
  .option("--after <seq>", "only those after this seq", wholeNumber(0))
  .option("--schema <id>", "only this schema's")
  .option("--search <text>", "only payloads that contain this exact text")
  .option("-i, --ignore-case", "search in any letter case")
  .option("--since <time>", "at or after a time, a date or an age such as 15m", time)
  .option("--until <time>", "before it", time)
  .addOption(
    new Parameter("--rejections", "print refused echoes instead, oldest first").conflicts([
      "follow",
      "to_end",
      "after",
      "schema_id",
      "q",
      "ignore_case",
      "since",
      "until",
    ]),
  )
  .option("--json", "print one JSON object a line")
  .calls(async (echo, given: string, { user, rejections, ...options }: Options) => {
    const found = <T>(ask: (id: string) => Promise<T>) => withSession(echo, given, user, ask);
    if (rejections) await printRejections(await found(echo.getRejections), options);
    else await printMessages(echo, await found(echo.getSession), options);
  });

async function printMessages(echo: EchoClient, session: SessionDetail, options: Options) {
  const { json, last, after = 0, follow: isFollowing, to_end, ...filter } = options;
  const format = json ? jsonLine : lineFormat(session);

  let range = { after, before: session.message_count + 1 };
  if (last !== undefined) range = await lastOf(echo, session.id, filter, range, last);

  if (isFollowing) {
    const matches = matching(filter);
    // The tail carries the backlog too, so that a break at any point is resumed.
    const stop = to_end ? "end" : "never";
    for await (const batch of follow(echo, session, { after: range.after, stop })) {
      await writeLines(batch.filter(matches).map(format));
    }
    return;
  }
  let printed = 0;
  const query = { ...filter, ...range, limit: PAGE };
  for await (const { messages } of echo.messagePages(session.id, query)) {
    await writeLines(messages.map(format));
    printed += messages.length;
  }
  if (json) return;
  if (printed === 0) note(session.message_count ? "No message matches." : "No messages yet.");
  if (session.rejection_count > 0) {
    note(`This session also has ${plural(session.rejection_count, "refusal")}: see --rejections.`);
  }
}

function lineFormat({ message_count, counts }: SessionDetail) {
  const seqWidth = Math.max(String(message_count).length, 3);
  let schemaWidth = Math.max(0, ...Object.keys(counts).map((schemaId) => schemaId.length));
  return ({ seq, time, schema_id, confirmed, payload_text }: Message) => {
    schemaWidth = Math.max(schemaWidth, schema_id.length);
    return [
      styleText("dim", `${String(seq).padStart(seqWidth)}  ${time}`),
      styleText("cyan", printable(schema_id).padEnd(schemaWidth)),
      printable(payload_text) + (confirmed ? styleText("green", "  (confirmed)") : ""),
    ].join("  ");
  };
}

async function printRejections(rejections: Rejection[], { json, last }: Options) {
  const shown = rejections.slice(0, last).reverse();
  if (json) return writeJson(...shown);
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
