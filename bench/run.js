// npm run bench: each part starts the servers that it needs, and checks every reply.
import { Command } from "commander";
import { backup } from "./backup.js";
import { cpu } from "./cpu.js";
import { credentials } from "./credentials.js";
import { footprint } from "./footprint.js";
import { jobs } from "./jobs.js";
import { list } from "./list.js";
import { modelBytes } from "./model-bytes.js";
import { pace } from "./pace.js";
import { pages } from "./pages.js";
import { project } from "./project.js";
import { reading } from "./reading.js";
import { release } from "./release.js";
import { script } from "./script.js";
import { search } from "./search.js";
import { sending } from "./sending.js";
import { speed } from "./speed.js";
import { strangers } from "./strangers.js";
import { subscribers } from "./subscribers.js";
import { report } from "./support/report.js";
import { updates } from "./updates.js";
import { validation } from "./validation.js";
import { webhook } from "./webhook.js";
import { worstCases } from "./worst-cases.js";

const USUAL = {
  pace: [pace, "rows, requests and times of sessions at a model's pace"],
  release: [release, "times against the last release"],
  jobs: [jobs, "the rows of a job's state, labels and patience"],
  list: [list, "the list by state and by label, with 100,000 sessions"],
  sending: [sending, "POST /api/messages, emit, and the size of the client's package"],
  strangers: [strangers, "the cost of requests that must store nothing"],
  speed: [speed, "busy sessions on each transport, against the two baselines"],
  credentials: [credentials, "what a stored key or an OAuth token adds to an echo"],
  subscribers: [subscribers, "how soon a subscriber has a message"],
  webhook: [webhook, "the webhook's rows and times"],
  worst: [worstCases, "what the costliest requests do to other users"],
  footprint: [footprint, "rows of busy sessions, and memory"],
  script: [script, "the Worker's size and start"],
  cpu: [cpu, "the CPU time of each kind of request"],
  pages: [pages, "the bytes of the watch page and of the view"],
  project: [project, "the size of a new project"],
  validation: [validation, "validation of large payloads"],
  bytes: [modelBytes, "the bytes that a model reads"],
};

const AT_SCALE = {
  reading: [reading, "pages and exports, with 100,000 sessions and a million messages"],
  search: [search, "a search of 1,000 sleeping sessions"],
  updates: [updates, "the reports that the directory takes in a second"],
  backup: [backup, "import and export of a million messages"],
};

const PARTS = { ...USUAL, ...AT_SCALE };

const command = new Command("npm run bench --").description(
  "Runs the parts that are named, or else all but those of --scale.",
);
for (const [name, [, what]] of Object.entries(PARTS)) command.option(`--${name}`, what);
const flags = command
  .option("--scale", `the same as --${Object.keys(AT_SCALE).join(" --")}`)
  .option("--statements", "list the statements that write the rows")
  .option("--real-time", "with --pace: wait for the alarms that follow the last echo")
  .option("--small", "with --credentials or --backup: make a short run")
  .option("--json", "print one JSON object")
  .parse()
  .opts();

const named = Object.keys(PARTS).filter((name) => flags[name] || (flags.scale && name in AT_SCALE));
const results = [];
for (const name of named.length > 0 ? named : Object.keys(USUAL)) {
  const [run] = PARTS[name];
  results.push(await run());
}
report(results, flags.json);
