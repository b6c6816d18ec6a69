// Plays a few agents' jobs against a server, through real MCP clients, so the console has life in it.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { Command, Option } from "commander";
import { CliError } from "../src/cli/errors.ts";
import { DEFAULT_URL, keyFor, originOf } from "../src/cli/remote/connect.ts";
import { reasonOf } from "../src/cli/remote/failures.ts";
import { wholeNumber } from "../src/cli/remote/options.ts";
import { plural, writeLines } from "../src/cli/remote/terminal/output.ts";
import { hasCode } from "../src/client/errors.ts";
import { createClient, findMessage } from "../src/client/index.ts";
import { printable } from "../src/echo/printable.ts";
import { clip } from "../src/echo/text.ts";
import { JOBS, SCHEMA_IDS } from "./demo-jobs.js";

const ID_WIDTH = Math.max(...SCHEMA_IDS.map((id) => id.length));

const say = (...lines) => writeLines(lines.map(printable));

function explained(error, origin) {
  if (error instanceof CliError) return error;
  return new CliError(
    error.code === 401
      ? `${origin} refused the key. Set ECHO_KEY to one of its access keys.`
      : `Cannot talk to ${origin} (${reasonOf(error)}). Start it with 'npm start', or name it with --url.`,
  );
}

async function requireSchemas(call, origin) {
  const { schemas } = (await call("list_schemas", {})).structuredContent;
  const missing = SCHEMA_IDS.filter((id) => !schemas.some(({ schema_id }) => schema_id === id));
  if (missing.length === 0) return;
  throw new CliError(`The demo needs the shipped schemas. ${origin} lacks ${missing.join(", ")}.`);
}

/** Plays one job in a named session, and gives a line that sums it up. `tell` hears each step. */
async function playJob(job, { origin, key, pace, run }, tell) {
  const { name, client: clientName, steps, labels, silent_after, staysOpen } = job;
  const url = new URL(`/mcp?session_name=${name}-${run}`, origin);
  for (const label of Object.entries(labels)) url.searchParams.append("label", label.join("="));
  if (silent_after) url.searchParams.set("silent_after", silent_after);
  const requestInit = { headers: { Authorization: `Bearer ${key}` } };
  const transport = new StreamableHTTPClientTransport(url, { requestInit });
  const client = new Client({ name: clientName, version: "1.0.0" });
  const call = (tool, args) => client.callTool({ name: tool, arguments: args });
  const linkTo = (id) => `${origin}/console/sessions/${id}`;
  await client.connect(transport);
  try {
    await requireSchemas(call, origin);
    let last;
    for (const { beats, schema_id, payload, mended } of steps) {
      await sleep(beats * pace);
      let reply = await call("echo", { schema_id, payload });
      if (reply.isError && mended) {
        const { details = [] } = reply.structuredContent.error;
        await tell(...details.map(({ path, message }) => `  refused  ${path}: ${message}`));
        await sleep(2 * pace);
        reply = await call("echo", { schema_id, payload: mended });
      }
      if (reply.isError) throw new CliError(printable(reply.structuredContent.error.message));
      last = findMessage(reply);
      if (last.seq === 1) await tell(`Watch ${name}-${run} live: ${linkTo(last.session)}`, "");
      const preview = clip(last.payload_text, 64);
      await tell(`${String(last.seq).padStart(3)}  ${schema_id.padEnd(ID_WIDTH)}  ${preview}`);
    }
    await transport.terminateSession();
    // An older server has no such route, and has ended the session with its connection.
    const echo = createClient({ url: origin, token: key });
    const unlessOlder = (error) => hasCode(error, "NOT_FOUND") || Promise.reject(error);
    if (!staysOpen) await echo.endSession(last.session).catch(unlessOlder);
    return `Sent ${plural(last.seq, "message")}: ${linkTo(last.session)} (${name}-${run})`;
  } finally {
    await client.close();
  }
}

async function play({ url, pace }) {
  const origin = originOf(url);
  // An ended name takes no more messages, so each run has names of its own.
  const settings = { origin, key: keyFor(origin, "agent"), pace, run: randomUUID().slice(0, 6) };
  const results = await Promise.all(
    JOBS.map((job, index) => playJob(job, settings, index === 0 ? say : () => {})),
  ).catch((error) => {
    throw explained(error, origin);
  });
  await say(
    "",
    ...results,
    "",
    `See how each job stands: ${origin}/console`,
    "Now try: npm run -s cli -- faults",
    "     or: npm run -s cli -- search 4711",
  );
}

try {
  await new Command("npm run demo --")
    .description("Play a few jobs. ECHO_KEY defaults to the local server's agent key.")
    .addOption(new Option("--url <url>", "the server").env("ECHO_URL").default(DEFAULT_URL))
    .option("--pace <ms>", "the shortest pause between messages", wholeNumber(0), 500)
    .action(play)
    .parseAsync();
} catch (error) {
  if (!(error instanceof CliError)) throw error;
  console.error(error.message);
  process.exitCode = error.exitCode;
}
