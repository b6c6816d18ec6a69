import { beforeAll, expect, test } from "vitest";
import { buildWorker } from "./build.js";
import { failureText, randomRun } from "./random-run.js";

let worker;

beforeAll(async () => {
  worker = await buildWorker();
});

const run = (seed, steps, print) =>
  randomRun({ worker, seed, steps, print }).catch((error) => {
    const text = failureText(error, `--seed ${seed} --steps ${steps}`);
    throw new Error(`Seed ${seed} failed.\n${text}`);
  });

const PATIENT = { timeout: 300_000 };

test.each([1, 2, 3])("seed %i gets only answers that the model allows", PATIENT, async (seed) => {
  const { model } = await run(seed, 400);
  expect(model.logs.some(({ erased, messages }) => erased && messages.length > 0)).toBe(true);
});

test("so does a run that passes the server's bounds", PATIENT, async () => {
  const { model } = await run(10, 60);
  expect(model.logs.length).toBeGreaterThan(700);
  expect(model.logs.some(({ messages }) => messages.length > 1000)).toBe(true);
});

test("a seed gives the same run each time", PATIENT, async () => {
  const [first, second] = [[], []];
  for (const lines of [first, second]) await run(5, 60, (line) => lines.push(line));
  const clients = (lines) => lines.filter((line) => /^\S+ [<>@]/.test(line));
  expect(clients(first).length).toBeGreaterThan(100);
  expect(clients(second)).toEqual(clients(first));
});
