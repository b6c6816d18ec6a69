import { Command } from "commander";
import { printable } from "../../echo/printable.ts";
import { defaultSchemas } from "../paths.ts";
import { plural } from "../remote/terminal/output.ts";

export const PATH_HELP =
  "a folder of schemas, or one file (default: ./schemas, else the shipped ones)";
const OBSTACLES_SHOWN = 3;

interface Options {
  json?: true;
  all?: true;
  against?: string;
}

export const checkCommand = new Command("check")
  .description("compile schemas and report every error and warning")
  .argument("[path]", PATH_HELP)
  .option("--json", "print the result as JSON")
  .option("--all", "also fail if a module or a YAML file is left out because of its errors")
  .option(
    "--against <path or url>",
    "also fail if a schema that this folder or server has is gone or changed",
  )
  .action(async (given: string | undefined, { json, all, against }: Options) => {
    const { compileSchemas, formatProblems, changesSince } = await import(
      "../../compiler/compile.ts"
    );
    const path = given ?? defaultSchemas();
    const compiled = await compileSchemas(path);
    const { ids, tools, errors, warnings, leftOut } = compiled;
    if (against !== undefined) {
      const { earlierSchemas } = await import("../build/earlier-schemas.ts");
      const earlier = await earlierSchemas(against);
      errors.push(...changesSince(earlier, compiled, path));
    }
    if (errors.length > 0 || (all && leftOut.length > 0)) process.exitCode = 1;
    if (json) {
      console.log(
        printable(JSON.stringify({ schemas: ids, errors, warnings, left_out: leftOut, tools })),
      );
      return;
    }
    for (const { schema_id, obstacles } of tools) {
      console.log(`ok  ${printable(schema_id)}`);
      for (const { path: place, message } of obstacles.slice(0, OBSTACLES_SHOWN)) {
        console.log(printable(`      not strict: ${place || "the payload"} ${message}`));
      }
      const more = obstacles.length - OBSTACLES_SHOWN;
      if (more > 0) console.log(`      and ${more} more, which --json lists`);
    }
    if (errors.length + warnings.length > 0)
      console.error(formatProblems([...warnings, ...errors]));
    const omitted = leftOut.length > 0 ? `, ${plural(leftOut.length, "file")} left out` : "";
    console.log(
      `${plural(ids.length, "schema")} ok, ${plural(errors.length, "error")}, ${plural(warnings.length, "warning")}${omitted}`,
    );
  });
