// The schema files of one folder, and the references between them. Nothing is ever fetched.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { stepsOf } from "../../echo/json-text.ts";
import { pointer } from "../../echo/text.ts";
import { nearest } from "../../echo/verdict/nearest.ts";
import { REFERENCES } from "../dialects.ts";
import { percentDecoded } from "../pointers.ts";
import { type Document, loadFile, moduleFile, type SchemaFile } from "../read/documents.ts";
import { idOf, JSON_FILE, MODULE_FILE, schemaNames, visibleNames } from "../read/file-names.ts";
import { effectDocument } from "../read/generated.ts";
import type { Modules } from "../read/modules/modules.ts";
import { Index, type Location, type Resource, resolveUri, splitFragment } from "./locations.ts";
import { standardAt } from "./standards.ts";

export class Library {
  readonly #folder: string;
  readonly #modules: Modules | undefined;
  readonly #files = new Map<string, SchemaFile>();
  readonly #indexes = new Map<Document, Index>();
  /** The files whose problems count: those that are listed or referred to. */
  readonly used = new Set<SchemaFile>();

  constructor(folder: string, modules?: Modules) {
    this.#folder = folder;
    this.#modules = modules;
  }

  file(path: string, text?: string): SchemaFile {
    const loaded = MODULE_FILE.test(path) ? this.#modules?.get(path) : undefined;
    const file =
      this.#files.get(resolve(path)) ?? (loaded ? moduleFile(path, loaded) : loadFile(path, text));
    this.#files.set(resolve(path), file);
    return file;
  }

  jsonFiles(): SchemaFile[] {
    return visibleNames(this.#folder)
      .filter((name) => JSON_FILE.test(name))
      .map((name) => this.file(join(this.#folder, name)));
  }

  /** The paths of the modules and YAML files. Each that has lost its id is with the file that has it. */
  otherPaths(): { path: string; winner: string | undefined }[] {
    const holders = new Map<string, string>();
    for (const { path, documents } of this.jsonFiles()) {
      for (const id of [idOf(path), ...documents.map(({ id }) => id)]) holders.set(id, path);
    }
    return schemaNames(visibleNames(this.#folder))
      .filter((name) => !JSON_FILE.test(name))
      .map((name) => {
        const path = join(this.#folder, name);
        const winner = holders.get(idOf(name));
        holders.set(idOf(name), winner ?? path);
        return { path, winner };
      });
  }

  otherFiles(): SchemaFile[] {
    return this.otherPaths().flatMap(({ path, winner }) => (winner ? [] : this.file(path)));
  }

  index(document: Document): Index {
    const index = this.#indexes.get(document) ?? new Index(document);
    this.#indexes.set(document, index);
    return index;
  }

  /** Resolves every reference in `files` and in what they lead to. Returns all those documents. */
  link(files: SchemaFile[]): Index[] {
    for (const file of files) this.used.add(file);
    const linked = new Set<Location>();
    const indexes = () =>
      [...this.used]
        .flatMap((file) => file.documents)
        .flatMap((d) => (d.wrapper && this.#indexes.has(d.wrapper) ? [d, d.wrapper] : d))
        .map((document) => this.index(document));
    for (let before = -1; before < linked.size; ) {
      before = linked.size;
      for (const location of indexes().flatMap((index) => [...index.locations.values()])) {
        if (!linked.has(location)) this.#linkLocation(location);
        linked.add(location);
      }
    }
    return indexes();
  }

  #linkLocation(location: Location) {
    for (const keyword of REFERENCES) {
      const reference = location.keywords[keyword];
      if (typeof reference !== "string") continue;
      const target = this.#target(reference, location);
      if (typeof target !== "string") location.targets.set(keyword, target);
      else location.document.error([...location.steps, keyword], `"${reference}" ${target}`);
    }
  }

  /** Returns the target, or why there is none. */
  #target(reference: string, from: Location): Location | string {
    const [address, encoded] = splitFragment(reference);
    const resource = address === "" ? from.resource : this.#resource(address, from);
    if (typeof resource === "string") return resource;
    const { index, steps, anchors } = resource;
    this.used.add(index.document.file);

    const fragment = percentDecoded(encoded);
    const isPointer = fragment === "" || fragment.startsWith("/");
    const target = isPointer ? index.at([...steps, ...stepsOf(fragment)]) : anchors.get(fragment);
    if (target) return target;
    // A pointer may also count from the top of a tool definition.
    const { wrapper } = index.document;
    const wrapped = isPointer && wrapper && this.index(wrapper).at(stepsOf(fragment));
    if (wrapped) return wrapped;
    // Effect keeps under `definitions` what it refers to under `$defs`.
    const moved = stepsOf(fragment.replace(/^\/\$defs\//, "/definitions/"));
    const defined = isPointer && effectDocument(index.document.root) && index.at(moved);
    if (defined) return defined;
    const prefix = pointer(steps);
    const pointers = [...index.locations.keys()]
      .filter((path) => path.startsWith(`${prefix}/`))
      .map((path) => path.slice(prefix.length));
    const lastStep = (path: string) => path.slice(path.lastIndexOf("/") + 1);
    const [name] = nearest(lastStep(fragment), [...anchors.keys(), ...pointers.map(lastStep)], 1);
    const meant = pointers.find((path) => lastStep(path) === name) ?? name;
    return `leads to no schema${meant === undefined ? "" : `; did you mean "${address}#${meant}"?`}`;
  }

  #resource(address: string, from: Location): Resource | string {
    const uri = resolveUri(address, from.resource.uri) ?? "";
    const inDocument = from.resource.index.resources.get(uri);
    if (inDocument) return inDocument;

    const standard = standardAt(uri);
    if (standard) {
      const file = this.file(standard.path, standard.text);
      file.isStandard = true;
      return this.#rootOf(file);
    }

    const name = percentDecoded(address);
    const path = join(dirname(from.document.file.path), name);
    const isUrl = URL.canParse(address);
    const isOutside = isAbsolute(name) || relative(this.#folder, path).split(sep)[0] === "..";
    // Modules and YAML files come last, so that none takes over a reference between JSON files.
    const found =
      this.#among(this.jsonFiles(), uri, name) ??
      (!isUrl && !isOutside && existsSync(path)
        ? this.#rootOf(this.file(path))
        : this.#among(this.otherFiles(), uri, name));
    if (found) return found;
    if (isUrl) {
      return "is not the $id of a schema here, and references are never fetched; add a copy to the folder";
    }
    if (isOutside) return "leads outside the schema folder";
    const unread = this.otherFiles().find((file) => idOf(file.path) === name);
    if (unread?.documents.length === 0) return this.#rootOf(unread);
    const [meant] = nearest(name, visibleNames(this.#folder), 1);
    return `names no file or schema here${meant === undefined ? "" : `; did you mean "${meant}"?`}`;
  }

  /** The schema in `files` that has this `$id`, or else this id. */
  #among(files: SchemaFile[], uri: string, id: string): Resource | string | undefined {
    const documents = files.flatMap((file) => file.documents);
    const byUri = documents.flatMap((document) => this.index(document).resources.get(uri) ?? []);
    // The entries of a list share its address, which therefore names none of them.
    if (byUri.length > 1 && !uri.startsWith("file:")) {
      const paths = byUri.map(({ index }) => index.document.file.path);
      return `is the $id of several schemas, in ${paths.join(" and ")}`;
    }
    if (byUri.length === 1) return byUri[0];
    const byId = documents.find((document) => document.id === id);
    return byId && this.index(byId).root.resource;
  }

  #rootOf(file: SchemaFile): Resource | string {
    this.used.add(file);
    const [document, second] = file.documents;
    if (second) return "is a list of schemas; refer to one of them by its schema_id";
    return document ? this.index(document).root.resource : "leads to a file that has errors";
  }
}
