import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands.ts";
import { programOf } from "../../src/cli/program.ts";
import { expectParts, table } from "../support/generated.js";
import { ROOT } from "../support/server.js";

const FILE = "docs/reference/cli.md";
const PAGE = readFileSync(join(ROOT, FILE), "utf8");
const FENCE = /^```\w*\n([\s\S]*?)^```/gm;
/** The page explains these once, for all commands. */
const isShared = ({ long, description, helpGroupHeading }) =>
  ["--url", "--progress", "--json"].includes(long) ||
  description === "whose session of that name" ||
  helpGroupHeading === "Filters for --dir:";

const flagsIn = (text) => text.match(/(?<![\w-])--?[a-zA-Z][\w-]*/g) ?? [];

/** Each command, by its words. */
const commands = new Map();
(function read(parent, words) {
  for (const command of parent.commands) {
    commands.set([...words, command.name()].join(" "), command);
    read(command, [...words, command.name()]);
  }
})(await programOf(COMMANDS), []);

function rowOf({ flags, description, argChoices, envVar, mandatory, ...option }) {
  const written = flags.replace(/<(.*)>/, (_, value) => value.toUpperCase()).split(", ");
  const defaultValue = envVar ?? option.defaultValueDescription ?? option.defaultValue;
  const choices = argChoices?.map((choice) => `\`${choice}\``).join(", ");
  const text = description.replace(/\{.*\}|(?<![\w-])--[a-z][\w-]*/g, "`$&`");
  const sentences = [
    text[0].toUpperCase() + text.slice(1) + (choices ? `: ${choices}` : ""),
    defaultValue !== undefined && `The default is \`${defaultValue}\``,
    mandatory && !envVar && "It is required",
  ];
  return [`\`${written.join("`, `")}\``, `${sentences.filter(Boolean).join(". ")}.`];
}

test("the CLI page's tables are the commands' own options", async () => {
  const parts = [...commands].flatMap(([name, { options }]) => {
    const own = options.filter((option) => !isShared(option));
    return own.length > 0 ? [[name, table(["Option", "Meaning"], own.map(rowOf))]] : [];
  });
  await expectParts(FILE, Object.fromEntries(parts));
});

test("the CLI page has a section for each command, and for no other", () => {
  // Placeholders are in capitals, so the leading words in lower case name a command.
  const named = PAGE.match(/(?<=^#+ `)[a-z]+( [a-z]+)*/gm);
  expect([...new Set(named)].sort()).toEqual([...commands.keys()].sort());
});

test("the CLI page's examples use only commands and flags that exist", () => {
  const lines = [...PAGE.matchAll(FENCE)].flatMap(([, code]) => code.split("\n"));
  const spans = [...PAGE.replace(FENCE, "").matchAll(/`([^`]+)`/g)].map(([, code]) => code);
  const examples = [
    ...[...lines, ...spans].flatMap((code) => /(?<=echo-mcp )[^|#]+/.exec(code) ?? []),
    ...spans.filter((code) => commands.has(code.split(" ")[0])),
  ];
  const wrong = examples.filter((example) => {
    const [first, second] = example.split(" ");
    const hasSubcommand = commands.get(first)?.commands.length > 0 && /^[a-z]/.test(second ?? "");
    const { options } = commands.get(hasSubcommand ? `${first} ${second}` : first) ?? {};
    const exists = (flag) => options.some(({ short, long }) => flag === short || flag === long);
    return !options || !flagsIn(example.split(" -- ")[0]).every(exists);
  });
  expect(examples.length).toBeGreaterThan(commands.size);
  expect(wrong).toEqual([]);
});
