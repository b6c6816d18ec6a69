import { credentials } from "./credentials.js";
import { footprint, script } from "./footprint.js";
import { pace } from "./pace.js";
import { release } from "./release.js";
import { speed } from "./speed.js";
import { strangers } from "./strangers.js";
import { subscribers } from "./subscribers.js";
import { runParts } from "./support/report.js";
import { webhook } from "./webhook.js";
import { worstCases } from "./worst-cases.js";

// With --pace, --statements itemizes the bill, and --real-time waits for the trailing alarms.
// --statements also goes with --webhook.
// With --credentials, --small makes a short run.
await runParts(
  {
    pace,
    release,
    strangers,
    speed,
    credentials,
    subscribers,
    webhook,
    worst: worstCases,
    footprint,
    script,
  },
  ["statements", "real-time", "small"],
);
