import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Command } from "commander";
import { defaultSchemas, wranglerFile } from "../paths.ts";

/** Where wrangler.jsonc looks for the catalog and the console. */
const OUT = ".echo/build";

export const buildCommand = new Command("build")
  .description(`compile the schemas and the console into ${OUT}; Wrangler runs this for you`)
  .argument("[path]", "a folder of schemas, or one file")
  .action(async (path: string = defaultSchemas()) => {
    const { buildCatalog } = await import("../build/catalog.ts");
    const { buildConsole } = await import("../build/console.ts");
    const [catalog, files] = await Promise.all([buildCatalog(path), buildConsole()]);
    await rm(join(OUT, "console"), { recursive: true, force: true });
    await mkdir(join(OUT, "console"), { recursive: true });
    await writeFile(join(OUT, "catalog.js"), catalog.module);
    for (const [name, bytes] of files) await writeFile(join(OUT, "console", name), bytes);
    console.error(`Built ${catalog.ids.length} schemas and the console into ${OUT}.`);
    const config = wranglerFile();
    if (config && !(await readFile(config, "utf8")).includes("code_update_strategy")) {
      console.error(
        `After a deploy, a busy session keeps its old code and settings for up to five minutes. To change that, add this to durable_objects in ${config}: "code_update_strategy": { "mode": "immediate" }`,
      );
    }
  });
