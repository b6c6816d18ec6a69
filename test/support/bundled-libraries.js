import { join, resolve } from "node:path";
import { build } from "esbuild";
import { FOR_WORKERD } from "../../src/cli/build/worker.ts";

const LARGE =
  /^(agents|zod|hono|@modelcontextprotocol\/\w+|@cloudflare\/workers-oauth-provider)(\/|$)/;
const FOLDER = resolve(".echo/test/libraries");

/** Tells the Workers pool to let workerd load the bundles itself. */
export const LIBRARY_RULE = { type: "ESModule", include: ["**/.echo/test/libraries/*.js"] };

const nameOf = (specifier) => specifier.replace(/\W/g, "_");

/**
 * Vite would transform each of the large libraries' hundreds of modules, and send them one by one
 * to every test file's workerd. This plugin bundles those that `entries` import, once.
 */
export function bundledLibraries(entries) {
  let bundled;
  async function bundle() {
    const options = { ...FOR_WORKERD, outdir: FOLDER };
    const scan = { entryPoints: entries, packages: "external", metafile: true, write: false };
    const { metafile } = await build({ ...options, ...scan });
    const imported = Object.values(metafile.inputs).flatMap(({ imports }) => imports);
    const large = new Set(imported.map(({ path }) => path).filter((path) => LARGE.test(path)));
    const entryPoints = [...large].map((path) => ({ in: path, out: nameOf(path) }));
    await build({ ...options, entryPoints, splitting: true });
    return large;
  }
  return {
    name: "bundled-libraries",
    enforce: "pre",
    async resolveId(specifier) {
      if (!LARGE.test(specifier)) return;
      bundled ??= bundle();
      if ((await bundled).has(specifier)) return join(FOLDER, `${nameOf(specifier)}.js`);
    },
  };
}
