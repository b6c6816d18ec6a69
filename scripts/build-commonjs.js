import { cpSync, globSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "esbuild";
import { spellOutTypes } from "./client-types.js";

const ROOT = join(import.meta.dirname, "..");

/** This file of the core makes an encoder as it loads. The client uses none, and jsdom has none. */
const dropUnusedEncoder = {
  name: "drop-unused-encoder",
  setup: ({ onLoad }) =>
    onLoad({ filter: /echo[\\/]text\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace("new TextEncoder", "/* @__PURE__ */ $&"),
      loader: "ts",
    })),
};

/** Adds `commonjs/` to a `dist` that has `client/`: the client and the hook, for `require`. */
export async function buildCommonJs(dist) {
  spellOutTypes(join(dist, "client"));
  const outdir = resolve(dist, "commonjs");
  const options = { absWorkingDir: ROOT, outdir, bundle: true, format: "cjs", target: "es2022" };
  // eventsource-parser comes only as an ES module, so it is built in.
  const licence = readFileSync(join(ROOT, "node_modules/eventsource-parser/LICENSE"), "utf8");
  await build({
    ...options,
    entryPoints: ["src/client/index.ts"],
    footer: { js: `/*! This file includes eventsource-parser.\n\n${licence}*/` },
    plugins: [dropUnusedEncoder],
  });
  // The hook imports only React and the client's index.
  await build({ ...options, entryPoints: [resolve(dist, "client/react.js")], bundle: false });
  for (const file of globSync("*.d.ts", { cwd: join(dist, "client") })) {
    cpSync(join(dist, "client", file), join(outdir, file));
  }
  writeFileSync(join(outdir, "package.json"), '{ "type": "commonjs", "sideEffects": false }\n');
}

/** Adds `echo-mcp/testing` to that folder, for Jest. It is as deep in the package as `cli/` is. */
export async function buildCommonJsTesting(dist) {
  await build({
    absWorkingDir: ROOT,
    entryPoints: ["src/cli/testing.ts"],
    outdir: resolve(dist, "commonjs"),
    bundle: true,
    packages: "external",
    platform: "node",
    target: "node20",
    define: { "import.meta.url": "ownUrl" },
    banner: { js: 'const ownUrl = require("node:url").pathToFileURL(__filename).href;' },
  });
  cpSync(join(dist, "cli/testing.d.ts"), join(dist, "commonjs/testing.d.ts"));
}

/**
 * Adds `commands.cjs`: the commands that only call a server, with their libraries built in. As one
 * CommonJS file it starts fastest, and runs only the modules of the command that is asked for.
 */
export async function buildCommands(dist) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ["src/cli/remote/main.ts"],
    bundle: true,
    platform: "node",
    target: "node20",
    metafile: true,
    write: false,
  });
  const inputs = Object.keys(metafile.inputs);
  const libraries = new Set(inputs.flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []));
  const licences = [...libraries].map((folder) => {
    const [file] = globSync("[Ll][Ii][Cc]*", { cwd: join(ROOT, folder) });
    const text = readFileSync(join(ROOT, folder, file), "utf8");
    return `/*! This file includes ${basename(folder)}.\n\n${text}*/\n`;
  });
  writeFileSync(resolve(dist, "commands.cjs"), [outputFiles[0].text, ...licences].join(""));
}
