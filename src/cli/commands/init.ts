import { resolve } from "node:path";
import { Command } from "commander";
import { printable } from "../../echo/printable.ts";

export const initCommand = new Command("init")
  .description("write and install a deployable project that depends on this package")
  .argument("[dir]", "the project's folder", ".")
  .option("--no-install", "write the files, and install nothing")
  .action(async (dir: string, options: { install: boolean }) => {
    const { writeProject } = await import("../init/project.ts");
    const { install, usesNpm } = await import("../init/install.ts");
    const folder = resolve(dir);
    console.log(`Wrote ${writeProject(folder).join(", ")} in ${printable(folder)}.`);
    const installs = options.install && usesNpm(folder);
    if (installs) install(folder);
    console.log(
      [
        "\nIn that folder, run:\n",
        ...(installs ? [] : ["  npm install       # or the same with your package manager"]),
        "  npm start         # try it on this machine",
        "  npm run deploy    # to Cloudflare; README.md says how to let people in",
      ].join("\n"),
    );
  });
