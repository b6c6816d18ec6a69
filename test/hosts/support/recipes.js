// Runs a host as docs/guides/hosts.md says to.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { keys } from "../../support/keys.js";
import { ROOT } from "../../support/server.js";
import { HOSTS } from "./hosts.js";
import { startModel } from "./model.js";
import { newSandbox } from "./sandbox.js";

const SECTIONS = readFileSync(join(ROOT, "docs/guides/hosts.md"), "utf8").split(/^#+ /m);

/** The code blocks under a heading. One that follows "In `path`:" is that file. */
export function blocksUnder(heading) {
  const section = SECTIONS.find((text) => text.startsWith(`${heading}\n`));
  if (!section) throw new Error(`docs/guides/hosts.md has no heading "${heading}".`);
  const blocks = section.matchAll(/(?:^In `(.+)`:\n\n)?^```\w+\n([\s\S]*?)^```$/gm);
  return [...blocks].map(([, path, text]) => ({ path, text }));
}

function recipeOf(name) {
  const { program } = HOSTS[name];
  if (!program) return blocksUnder(`Headless ${name}`);
  return [{ path: "run.mjs", text: program(blocksUnder(name)[0].text) }, { text: "node run.mjs" }];
}

/**
 * Has the host's model make `calls` (`{ tool, args }`) and then say `lastWord`. `edit` changes the
 * recipe's text. Gives what the model was sent, and the `events` that the host printed.
 */
export async function runHost(name, { job, calls, lastWord = "Done.", edit, blocks }) {
  const { programs, prepare } = HOSTS[name];
  const sandbox = newSandbox(programs);
  const model = await startModel(calls, lastWord);
  try {
    const variables = { ...prepare(sandbox, model.url), ECHO_KEY: keys.alice, TASK: "Work." };
    let script = "";
    for (const { path, text } of blocks ?? recipeOf(name)) {
      const edited = edit?.(text) ?? text;
      if (path) sandbox.append(path, edited);
      else script += edited;
    }
    const { code, stdout, stderr } = await sandbox.shell(script, { ...variables, JOB: job });
    if (code !== 0) throw new Error(`${name} ended with ${code}:\n${stderr}${stdout.slice(-2000)}`);
    const events = stdout.split("\n").filter((line) => line.startsWith("{"));
    return { replies: model.replies, requests: model.requests, events };
  } finally {
    model.stop();
    sandbox.remove();
  }
}
