// This checkout against the last release, in one run. Each ratio is of times: above 1 is slower.
import { ratio, throughput } from "./support/busy.js";
import { modern, streamable } from "./support/callers.js";
import { mapValues, median, progress } from "./support/measure.js";
import { ECHOES, emitAtPace } from "./support/paced.js";
import { atMost } from "./support/report.js";
import { startOurs, startRelease, withServers } from "./support/servers.js";

// The twin runs the release too. Its ratio shows how much of a difference is only noise.
const STARTERS = { release: startRelease, ours: startOurs, twin: startRelease };

const againstRelease = (timeRatio) => ({ ours: timeRatio("ours"), noise: timeRatio("twin") });

async function busy(servers, open) {
  const openers = mapValues(servers, (server) => () => open(server));
  const rates = await throughput(openers, { warmUps: 2, rounds: 15, ms: 700 });
  return againstRelease((name) => ratio(rates.release, rates[name]));
}

async function compare(servers) {
  progress("Against the release: a model's pace");
  const workloads = mapValues(servers, () => ({ open: (one) => streamable(one), echoes: ECHOES }));
  const runs = await emitAtPace(workloads, servers);
  const paced = (times) =>
    againstRelease((name) => median(runs[name][times]) / median(runs.release[times]));
  progress("Against the release: busy");
  const time_vs_release = {
    asleep: paced("waking"),
    open_and_first_echo: paced("opening"),
    busy_http: await busy(servers, streamable),
    busy_modern: await busy(servers, modern),
  };
  const targets = {
    "an echo at a model's pace, against the release": atMost(1.03, time_vs_release.asleep.ours),
    "a busy session's echo, against the release": atMost(
      1.03,
      Math.max(time_vs_release.busy_http.ours, time_vs_release.busy_modern.ours),
    ),
  };
  return { targets, time_vs_release };
}

export const release = () => withServers(STARTERS, compare);
