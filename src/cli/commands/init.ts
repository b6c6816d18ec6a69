import { resolve } from "node:path";
import { Command } from "commander";
import { printable } from "../../echo/printable.ts";

export const initCommand = new Command("init")
  .description("write and install a deployable project that depends on this package")
  .argument("[dir]", "the project's folder", ".")
  .option("--no-install", "write the files, and install nothing")
  .action(async (dir: string, options: { install: boolean }) => {
    const { writeProject } = await import("../init/project.ts");
    const { install } = await import("../init/install.ts");
    const { surroundingsOf } = await import("../init/surroundings.ts");
    const folder = resolve(dir);
    const { manager, needsNode, workspace } = surroundingsOf(folder);
    console.log(`Wrote ${writeProject(folder, needsNode).join(", ")} in ${printable(folder)}.`);
    const installs = options.install && manager === "npm";
    if (installs) install(folder, workspace !== undefined);
    const hint = workspace ? "       # once the workspace includes this folder" : "";
    console.log(
      [
        "\nIn that folder, run:\n",
        ...(installs ? [] : [`  ${manager} install${hint}`]),
        `  ${manager} start         # try it on this machine`,
        `  ${manager} run deploy    # to Cloudflare; README.md says how to let people in`,
      ].join("\n"),
    );
  });
