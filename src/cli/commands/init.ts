import { resolve } from "node:path";
import { Command } from "commander";
import { printable } from "../../echo/printable.ts";

export const initCommand = new Command("init")
  .description("write a deployable project that depends on this package")
  .argument("[dir]", "the project's folder", ".")
  .action(async (dir: string) => {
    const { writeProject } = await import("../init/project.ts");
    const files = writeProject(resolve(dir));
    console.log(
      [
        `Wrote ${files.join(", ")} in ${printable(resolve(dir))}. There, run:`,
        "",
        "  npm install",
        "  npm start         # try it on this machine",
        "  npm run deploy    # to Cloudflare; README.md says how to let people in",
      ].join("\n"),
    );
  });
