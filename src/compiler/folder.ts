// Finds the schemas at a path, and says what there is not served.
import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { SCHEMALESS_ID } from "../echo/catalog.ts";
import { type Examination, examineFiles, type Sound } from "./check/examine.ts";
import { aboutFile, forgiven, notServed, type Problem } from "./problems.ts";
import type { SchemaFile } from "./read/documents.ts";
import { idOf, visibleNames, YAML_FILE } from "./read/file-names.ts";
import type { OnImport } from "./read/modules/bundle.ts";
import { Modules, NO_DEFAULT } from "./read/modules/modules.ts";
import { Library } from "./resolve/library.ts";

export interface Findings {
  schemas: Sound[];
  errors: Problem[];
  warnings: Problem[];
  /** The modules and YAML files that are not served because of their faults. */
  leftOut: string[];
}

const NOT_A_SCHEMA_NAME =
  "The file is not loaded: a schema is named <id>.json, <id>.yaml or <id>.schema.ts.";

/** @param onImport Hears of each file that a schema module needs, before it is read. */
export async function examine(path: string, onImport?: OnImport): Promise<Findings> {
  let isFolder: boolean;
  try {
    isFolder = statSync(path).isDirectory();
    if (isFolder) visibleNames(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? "There is no such file or folder." : message;
    return { schemas: [], errors: [aboutFile("error", path, cause)], warnings: [], leftOut: [] };
  }

  const modules = new Modules(onImport);
  const pass = async (choose: (library: Library) => SchemaFile[]) => {
    for (;;) {
      const library = new Library(isFolder ? path : dirname(path), modules);
      const files = choose(library);
      const indexes = library.link(files);
      if (!(await modules.loadWanted())) return examineFiles(library, files, indexes);
    }
  };
  const first = await pass((library) => (isFolder ? library.jsonFiles() : [library.file(path)]));
  const { schemas, problems } = first;
  const leftOut: string[] = [];
  if (isFolder) {
    const isImported = (file: string) => modules.imported.has(realPath(file));
    const second = await pass((library) => library.otherFiles());
    leftOut.push(...addOthers(first, second, isImported));
    const used = [first, second].flatMap(({ library }) => [...library.used]);
    const read = [...used.map((file) => resolve(file.path)), ...modules.imported];
    problems.push(...passedOver(path, first.library, read));
  }
  if (schemas.length === 0 && problems.length === 0) {
    problems.push(
      aboutFile("warning", path, `There are no schemas here, so only ${SCHEMALESS_ID} is served.`),
    );
  }
  return {
    schemas,
    errors: problems.filter(({ severity }) => severity === "error"),
    warnings: problems.filter(({ severity }) => severity === "warning"),
    leftOut,
  };
}

/**
 * Adds the modules and YAML files to the JSON files, and returns those that are left out. Deployed
 * folders hold such files for other purposes, so they can neither stop a build nor change what the
 * JSON files serve. That is why they are examined apart, and why their errors become warnings.
 */
function addOthers(json: Examination, others: Examination, isImported: (file: string) => boolean) {
  const holders = new Map(json.listed.map(({ id, file }) => [id, file.path]));
  const notes: Problem[] = [];
  const leftOut: string[] = [];
  const muted = new Set<Problem>();

  for (const file of others.files) {
    const note = (message: string, schema_id: string) =>
      notes.push(aboutFile("warning", file.path, message, schema_id));
    const mute = () => {
      for (const problem of file.problems) muted.add(problem);
    };
    const leaveOut = (id: string) => {
      if (!leftOut.includes(file.path)) leftOut.push(file.path);
      note(notServed(id), id);
    };
    if (file.problems[0]?.message === NO_DEFAULT && isImported(file.path)) mute();
    else if (file.documents.length === 0 && file.problems.length > 0) leaveOut(idOf(file.path));

    const isLoneYaml = YAML_FILE.test(file.path) && file.documents.length === 1;
    for (const document of file.documents.filter(({ isSharedPart }) => !isSharedPart)) {
      const { id } = document;
      const sound = others.schemas.find((schema) => schema.document === document);
      const holder = holders.get(id);
      if (holder) note(`The schema "${id}" is not served: ${holder} has the same id.`, id);
      else if (!sound) leaveOut(id);
      else if (!isLoneYaml || !others.vacuous.has(document)) json.schemas.push(sound);
      else {
        mute();
        leftOut.push(file.path);
        note('The file is not served: it constrains nothing. A schema has a "type".', id);
      }
    }
  }

  const key = ({ file, line, column, message }: Problem) => [file, line, column, message].join();
  const said = new Set(json.problems.map(key));
  for (const problem of [...others.problems, ...notes]) {
    if (muted.has(problem) || said.has(key(problem))) continue;
    said.add(key(problem));
    json.problems.push({ ...problem, severity: forgiven(problem) });
  }
  return leftOut;
}

const realPath = (path: string) => (existsSync(path) ? realpathSync(path) : resolve(path));

/** What the author may believe to be served, but is not. */
function passedOver(folder: string, library: Library, read: string[]): Problem[] {
  const winners = new Map(library.otherPaths().map(({ path, winner }) => [path, winner]));
  return visibleNames(folder).flatMap((name) => {
    const path = join(folder, name);
    const starts = [resolve(path), realPath(path)].map((start) => start + sep);
    if (read.some((file) => starts.some((start) => (file + sep).startsWith(start)))) return [];
    const winner = winners.get(path);
    const message = winner
      ? `The file is not loaded: ${winner} has the same id.`
      : existsSync(path) && statSync(path).isDirectory()
        ? "The folder is not loaded: its files are read only through $ref or import."
        : NOT_A_SCHEMA_NAME;
    return aboutFile("warning", path, message);
  });
}
