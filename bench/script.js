// The script as Wrangler would upload it, and Wrangler's own profile of its start.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { tool } from "../test/support/run.js";
import { ROOT } from "../test/support/server.js";
import { interleaved, mapValues, median, progress, sum } from "./support/measure.js";
import { outputOf, withFolder } from "./support/programs.js";
import { withRelease } from "./support/release.js";
import { atMost } from "./support/report.js";

const ROUNDS = 7;

const wrangler = (cwd, ...args) => outputOf(cwd, tool("wrangler"), ...args);

async function built(cwd, out) {
  const [upload, profile] = [`${out}.upload`, `${out}.profile`];
  await wrangler(cwd, "deploy", "--dry-run", "--outdir", out, "--outfile", upload);
  const modules = globSync("**/*.js", { cwd: out }).map((file) => readFileSync(join(out, file)));
  const script = Buffer.concat(modules);
  async function startupMs() {
    await wrangler(cwd, "check", "startup", "--worker", upload, "--outfile", profile);
    const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(profile, "utf8"));
    const idle = nodes.find(({ callFrame }) => callFrame.functionName === "(idle)")?.id;
    return sum(timeDeltas.filter((_, n) => samples[n] !== idle)) / 1000;
  }
  return { kib: script.length / 1024, gzip_kib: gzipSync(script).length / 1024, startupMs };
}

async function measure(release, out) {
  const builds = {
    ours: await built(ROOT, join(out, "ours")),
    release: await built(release, join(out, "release")),
  };
  const starts = await interleaved(
    mapValues(builds, ({ startupMs }) => startupMs),
    ROUNDS,
  );
  const script = mapValues(builds, ({ kib, gzip_kib }, name) => ({
    kib,
    gzip_kib,
    startup_ms: median(starts[name]),
  }));
  const startup = script.ours.startup_ms / script.release.startup_ms;
  return {
    targets: {
      "KiB of the script, minified": atMost(1750, script.ours.kib),
      "the script's start, against the release": atMost(0.7, startup),
    },
    script,
  };
}

export function script() {
  progress("The script");
  return withFolder((out) => withRelease((release) => measure(release, out)));
}
