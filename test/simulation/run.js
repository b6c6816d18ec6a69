// npm run simulate: see docs/internals/simulation.md.
import { Command, InvalidArgumentError, Option } from "commander";
import { buildWorker } from "./build.js";
import { failureText, KINDS, randomRun } from "./random-run.js";

function wholeNumber(text) {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1.");
  return Number(text);
}

const { seed, runs, steps, against, without, trace } = new Command("npm run simulate --")
  .option("--seed <number>", "the first seed", wholeNumber, 1)
  .option("--runs <count>", "how many seeds to run", wholeNumber, 1)
  .option("--steps <count>", "how many steps each run takes", wholeNumber, 400)
  .option("--against <source>", "a checkout's folder or a git commit (default: this checkout)")
  .addOption(
    new Option("--without <kinds...>", "steps and troubles to leave out").choices(
      KINDS.filter((kind) => kind !== "none" && kind !== "echo"),
    ),
  )
  .option("--trace", "print all that happens")
  .parse()
  .opts();

const worker = await buildWorker(against);
const print = trace ? console.log : undefined;
const same = [`--steps ${steps}`, against && `--against ${against}`];
if (without) same.push(`--without ${without.join(" ")}`);

let failures = 0;
for (let next = seed; next < seed + runs; next++) {
  try {
    const { model } = await randomRun({ worker, seed: next, steps, without, print });
    const messages = model.logs.reduce((sum, log) => sum + log.messages.length, 0);
    console.log(`Seed ${next} passed, with ${model.logs.length} logs and ${messages} messages.`);
  } catch (error) {
    failures++;
    const command = [`--seed ${next}`, ...same].filter(Boolean).join(" ");
    console.log(`Seed ${next} FAILED.\n${failureText(error, command)}\n`);
  }
}
console.log(`${runs - failures} of ${runs} passed.`);
process.exitCode = failures > 0 ? 1 : 0;
