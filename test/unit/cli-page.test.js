import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS, programOf } from "../../src/cli/program.ts";
import { ROOT } from "../support/server.js";

const program = await programOf(COMMANDS);
const PAGE = readFileSync(join(ROOT, "docs/reference/cli.md"), "utf8");
const FENCE = /^```\w*\n([\s\S]*?)^```/gm;

const flagsIn = (text) => text.match(/(?<![\w-])--?[a-zA-Z][\w-]*/g) ?? [];
const spansIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, code]) => code);

/** What `--help` shows: the flags of each command, by its words. The program's own are under "". */
const HELP = new Map();
(function read(command, words) {
  const terms = command.helpInformation().match(/^ {2}-.*?(?= {2}|$)/gm);
  HELP.set(words.join(" "), flagsIn(terms.join(" ")));
  for (const child of command.commands) read(child, [...words, child.name()]);
})(program, []);

/** Placeholders are in capitals, so the leading words in lower case name a command. */
const commandIn = (code) => /^(?:[a-z]+(?: |$))*/.exec(code)[0].trim();

/** A heading in code font starts a command's text. One in plain words goes on with its `##`. */
const sections = new Map();
let chapter = "";
for (const part of PAGE.replace(FENCE, "").split(/^(?=##+ )/m)) {
  const [, code] = /^#+ `(.*)`/.exec(part) ?? [];
  if (part.startsWith("## ")) chapter = commandIn(code ?? "");
  const name = code ? commandIn(code) : chapter;
  sections.set(name, (sections.get(name) ?? "") + part);
}

test("the CLI page has a section for each command, and for no other", () => {
  expect([...sections.keys()].sort()).toEqual([...HELP.keys()].sort());
});

test.each([...HELP])("the CLI page has exactly the flags of `echo-mcp %s`", (name, flags) => {
  const named = spansIn(sections.get(name) ?? "")
    .filter((code) => code.startsWith("-"))
    .flatMap(flagsIn);
  // The introduction gives --help once, and may speak of any command's flags.
  const expected = name ? flags.filter((flag) => !["-h", "--help"].includes(flag)) : flags;
  const allowed = name ? flags : [...HELP.values()].flat();
  expect({
    missing: expected.filter((flag) => !named.includes(flag)),
    unknown: named.filter((flag) => !allowed.includes(flag)),
  }).toEqual({ missing: [], unknown: [] });
});

test("the CLI page's examples use only commands and flags that exist", () => {
  const lines = [...PAGE.matchAll(FENCE)].flatMap(([, code]) => code.split("\n"));
  const spans = spansIn(PAGE.replace(FENCE, ""));
  const examples = [
    ...[...lines, ...spans].flatMap((code) => /(?<=echo-mcp )[^|#]+/.exec(code) ?? []),
    ...spans.filter((code) => HELP.has(code.split(" ")[0])),
  ];
  const wrong = examples.filter((example) => {
    const [first, second] = example.split(" ");
    const command = program.commands.find((command) => command.name() === first);
    const hasSubcommand = command?.commands.length > 0 && /^[a-z]/.test(second ?? "");
    const flags = HELP.get(hasSubcommand ? `${first} ${second}` : first);
    return !flags || flagsIn(example).some((flag) => !flags.includes(flag));
  });
  expect(examples.length).toBeGreaterThan(HELP.size);
  expect(wrong).toEqual([]);
});
