// Packs the client and the commands that only call a server as `echo-mcp-client`, so that a web app
// or a CI job need not install the server.
// Writes the tarball to the folder that is given, or to this one, and prints its path.
import { execSync } from "node:child_process";
import { cpSync, globSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildCommands, buildCommonJs } from "./build-commonjs.js";

const ROOT = join(import.meta.dirname, "..");
const NAME = "echo-mcp-client";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const main = JSON.parse(read("package.json"));

const manifest = {
  name: NAME,
  version: main.version,
  description: "Reads, follows and emits Echo MCP messages, in browsers, Node and Workers",
  license: main.license,
  type: "module",
  sideEffects: false,
  bin: { "echo-mcp": "bin/echo-mcp.cjs" },
  // For tools that do not read `exports`, such as TypeScript with `moduleResolution: node`.
  main: main.exports["./client"].require.default,
  types: main.exports["./client"].require.types,
  typesVersions: { "*": { react: main.typesVersions["*"].react } },
  exports: {
    ".": main.exports["./client"],
    "./react": main.exports["./react"],
    "./package.json": "./package.json",
  },
  dependencies: { "eventsource-parser": main.dependencies["eventsource-parser"] },
  peerDependencies: { react: main.peerDependencies.react },
  peerDependenciesMeta: { react: { optional: true } },
};

const readme = `# ${NAME}

${manifest.description}. It is \`echo-mcp/client\` without the server; the
React hook is \`${NAME}/react\`.

\`\`\`js
import { subscribe } from "${NAME}";

for await (const { schema_id, payload } of subscribe({ url, session, token })) {
  console.log(schema_id, payload);
}
\`\`\`

It also has the \`echo-mcp\` commands that only call a server, such as \`emit\`, \`run\` and \`wait\`.

The manual is \`docs/reference/client.md\` in \`echo-mcp\`.
`;

// An `npm pack` that builds this package hands down its own flags, such as `--dry-run`.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_(?!cache$)/i.test(name)),
);

const destination = resolve(process.argv[2] ?? ".");
const folder = mkdtempSync(join(tmpdir(), `${NAME}-`));
try {
  const emit = `--declaration --noEmit false --rootDir src --outDir "${join(folder, "dist")}"`;
  const tsc = join(ROOT, "node_modules/.bin/tsc");
  execSync(`"${tsc}" -p src/client ${emit}`, { cwd: ROOT, stdio: ["ignore", 2, 2] });
  // The client runs a few helpers of the pure core, and its types use none.
  for (const file of globSync("dist/echo/**/*.d.ts", { cwd: folder })) rmSync(join(folder, file));
  rmSync(join(folder, "dist/contract"), { recursive: true });
  await buildCommonJs(join(folder, "dist"));
  await buildCommands(join(folder, "dist"));
  cpSync(join(ROOT, "scripts/client-bin.cjs"), join(folder, "bin/echo-mcp.cjs"));
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  writeFileSync(join(folder, "README.md"), readme);
  cpSync(join(ROOT, "LICENSE"), join(folder, "LICENSE"));
  const file = execSync("npm pack --silent", { cwd: folder, env, encoding: "utf8" }).trim();
  cpSync(join(folder, file), join(destination, file));
  console.log(join(destination, file));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
