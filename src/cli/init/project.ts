import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { applyEdits, modify } from "jsonc-parser";
import { CliError } from "../errors.ts";
import { PACKAGE_ROOT, SHIPPED_SCHEMAS } from "../paths.ts";
import { projectManifest } from "./manifest.ts";

const IGNORED = ["node_modules/", ".echo/", ".wrangler/", ".dev.vars"];

const README = `# An Echo MCP server

| command | what it does |
|---|---|
| \`npm start\` | runs it on this machine, and prints access keys the first time |
| \`npm run check\` | checks the files in \`schemas/\` |
| \`npm run deploy\` | deploys it to Cloudflare |

A new deployment lets nobody in. Make keys with \`npx echo-mcp keys\`, keep them somewhere safe, and
give them to it with \`npm run secret ECHO_KEYS\`.

The manual is in \`node_modules/echo-mcp/docs\`; start with \`guides/first-project.md\`.
`;

/** For editors. Nothing in the project's own scripts checks types. */
const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2024",
    "lib": ["es2024"],
    "module": "preserve",
    "types": ["@cloudflare/workers-types"],
    "strict": true,
    "allowImportingTsExtensions": true,
    "skipLibCheck": true,
    "noEmit": true
  },
  "include": ["src", "schemas"]
}
`;

const shipped = (...path: string[]) => readFileSync(join(PACKAGE_ROOT, ...path), "utf8");

/** Writes nothing if a file would be lost. Gives the top-level names that it wrote. */
export function writeProject(folder: string, needsNode: boolean): string[] {
  const name = workerName(folder);
  const fresh: Record<string, string> = {
    "src/index.ts": 'export { default, EchoAgent, SessionDirectory } from "echo-mcp";\n',
    "wrangler.jsonc": wranglerConfig(name),
  };
  const inTheWay = Object.keys(fresh).filter((file) => existsSync(join(folder, file)));
  if (inTheWay.length > 0) {
    throw new CliError(
      `${folder} already has ${inTheWay.join(" and ")}. Nothing was written; choose another folder.`,
    );
  }
  const files: Record<string, string> = {
    ...fresh,
    "package.json": projectManifest(folder, name, needsNode),
    ".gitignore": gitignore(join(folder, ".gitignore")),
  };
  const isMissing = (file: string) => !existsSync(join(folder, file));
  if (isMissing("README.md")) files["README.md"] = README;
  if (isMissing("tsconfig.json")) files["tsconfig.json"] = TSCONFIG;
  if (isMissing(".dev.vars.example")) files[".dev.vars.example"] = shipped(".dev.vars.example");
  for (const file of isMissing("schemas") ? readdirSync(SHIPPED_SCHEMAS) : []) {
    files[`schemas/${file}`] = shipped("schemas", file);
  }
  try {
    for (const [file, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), text);
    }
  } catch (error) {
    throw new CliError(`Cannot write the project: ${(error as Error).message}`);
  }
  return [...new Set(Object.keys(files).map((file) => file.replace(/\/.*/, "/")))];
}

/** Cloudflare takes lower-case letters, digits and inner dashes. */
function workerName(folder: string): string {
  const words = basename(folder)
    .toLowerCase()
    .slice(0, 50)
    .match(/[a-z0-9]+/g);
  return words?.join("-") ?? "echo-server";
}

function wranglerConfig(name: string): string {
  // Workers of one account that share a rate limit's id share its counters.
  const limitId = createHash("sha256").update(name).digest().readUIntBE(0, 3) * 10;
  const changes = [
    [["name"], name],
    [["build", "command"], "npx --no echo-mcp build"],
    // A deploy from a checkout writes its own namespace's id here.
    [["kv_namespaces", 0, "id"], undefined],
    ...[0, 1, 2].map((n) => [["ratelimits", n, "namespace_id"], `${limitId + n + 1}`] as const),
  ] as const;
  return changes.reduce(
    (text, [path, value]) => applyEdits(text, modify(text, [...path], value, {})),
    shipped("wrangler.jsonc"),
  );
}

function gitignore(file: string): string {
  const lines = existsSync(file) ? readFileSync(file, "utf8").trimEnd().split(/\r?\n/) : [];
  return `${[...lines, ...IGNORED.filter((line) => !lines.includes(line))].join("\n")}\n`;
}
